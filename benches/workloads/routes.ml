type 'a heap = Heap of int * 'a * 'a heap list
type 'v map = Leaf | Node of 'v map * int * 'v * 'v map * int

type edge = { target : int; cost : int }
type visit = { distance : int; from : int }
type route = { total : int; places : int list; expanded : int }

let side = 96
let wall = 0
let mix hash x = (hash * 31 + x) mod 1000000007

let draw random bound =
  random := (!random * 48271 + 11) mod 2147483647;
  !random mod bound

(* Pairing heaps. *)

let meld a b =
  match a, b with
  | Heap (p, item, children), Heap (q, _, _) when p <= q -> Heap (p, item, b :: children)
  | _, Heap (q, item, children) -> Heap (q, item, a :: children)

let meld_into heap = function None -> Some heap | Some other -> Some (meld heap other)

let rec meld_pairs = function
  | [] -> None
  | [ only ] -> Some only
  | a :: b :: rest -> meld_into (meld a b) (meld_pairs rest)

let push queue priority item = meld_into (Heap (priority, item, [])) queue
let pop = function None -> None | Some (Heap (_, item, children)) -> Some (item, meld_pairs children)

(* AVL maps. *)

let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h
let node left key value right = Node (left, key, value, right, 1 + Int.max (height left) (height right))

let balance left key value right =
  let lean = height left - height right in
  match left, right with
  | Node (a, k, v, inner, _), _ when lean > 1 ->
    (match inner with
     | Node (b, j, w, c, h) when h > height a -> node (node a k v b) j w (node c key value right)
     | _ -> node a k v (node inner key value right))
  | _, Node (inner, k, v, c, _) when lean < -1 ->
    (match inner with
     | Node (a, j, w, b, h) when h > height c -> node (node left key value a) j w (node b k v c)
     | _ -> node (node left key value inner) k v c)
  | _ -> node left key value right

let rec insert tree key value =
  match tree with
  | Leaf -> Node (Leaf, key, value, Leaf, 1)
  | Node (left, k, v, right, h) ->
    if key < k then balance (insert left key value) k v right
    else if key > k then balance left k v (insert right key value)
    else Node (left, key, value, right, h)

let rec lookup tree key =
  match tree with
  | Leaf -> None
  | Node (left, k, value, right, _) ->
    if key < k then lookup left key else if key > k then lookup right key else Some value

(* The terrain: a square of places, each a wall or with a cost to enter it. *)

let terrain random = Array.init (side * side) (fun _ -> if draw random 6 > 0 then 4 + draw random 9 else wall)

let connect costs =
  let link (inside, target) = if inside && costs.(target) <> wall then Some { target; cost = costs.(target) } else None in
  Array.init (Array.length costs) (fun place ->
    let x, y = place mod side, place / side in
    List.filter_map link [ y > 0, place - side; x > 0, place - 1; x + 1 < side, place + 1; y + 1 < side, place + side ])

let blocks a b = abs (a mod side - b mod side) + abs (a / side - b / side)

(* The search. *)

let rec trace visits place places =
  match lookup visits place with
  | Some { from; _ } when from <> place -> trace visits from (place :: places)
  | _ -> place :: places

let beats visits place distance =
  match lookup visits place with Some best -> distance < best.distance | None -> true

(* The cheapest route to a goal. [estimate] never exceeds the cost that remains. *)
let search graph start is_goal estimate =
  let rec relax edges from distance queue visits =
    match edges with
    | [] -> queue, visits
    | { target; cost } :: rest ->
      let total = distance + cost in
      if beats visits target total then
        let queue = push queue (total + estimate target) (target, total) in
        relax rest from distance queue (insert visits target { distance = total; from })
      else relax rest from distance queue visits
  in
  let rec explore queue visits expanded =
    match pop queue with
    | None -> None
    | Some ((place, total), _) when is_goal place -> Some { total; places = trace visits place []; expanded }
    | Some ((place, distance), queue) ->
      (* A place is expanded only from its best entry in the queue. *)
      if beats visits place (distance - 1) then
        let queue, visits = relax graph.(place) place distance queue visits in
        explore queue visits (expanded + 1)
      else explore queue visits expanded
  in
  explore (push None (estimate start) (start, 0)) (insert Leaf start { distance = 0; from = start }) 0

let digest hash = function
  | None -> mix hash 1
  | Some { total; places; expanded } -> List.fold_left mix (mix (mix hash total) expanded) places

let run n =
  let random = ref n and hash = ref 0 in
  let graph = connect (terrain random) in
  for _ = 1 to n do
    let start = draw random (Array.length graph) in
    let goal = draw random (Array.length graph) in
    let direct = search graph start (fun place -> place = goal) (fun place -> 4 * blocks place goal) in
    let nearest = search graph start (fun place -> place mod 1009 = goal mod 1009) (fun _ -> 0) in
    hash := digest (digest !hash direct) nearest
  done;
  !hash

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
