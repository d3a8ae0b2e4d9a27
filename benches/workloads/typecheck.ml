type term =
  | Number of int
  | Name of string
  | Lambda of string * term
  | Apply of term * term
  | Let of string * term * term
  | If of term * term * term
  | Tuple of term * term

type ty =
  | Integer
  | Boolean
  | Arrow of ty * ty
  | Pair of ty * ty
  | ListOf of ty
  | Variable of link ref
  | Generic of int

and link = Unbound of int * int | Bound of ty

exception Unknown of string
exception Mismatch of ty * ty
exception Infinite of int

let terms = 64
let mix hash x = (hash * 31 + x) mod 1000000007

let draw random bound =
  random := (!random * 48271 + 11) mod 2147483647;
  !random mod bound

(* Terms are generated to fit a type, with a rare mistake. *)

let rec random_type random depth =
  let part () = random_type random (depth - 1) in
  match draw random (if depth = 0 then 2 else 5) with
  | 0 -> Integer
  | 1 -> Boolean
  | 2 -> let a = part () in Arrow (a, part ())
  | 3 -> let a = part () in Pair (a, part ())
  | _ -> ListOf (part ())

let rec generate random scope goal depth =
  let part t = generate random scope t (depth - 1) in
  let call name a b = let a = part a in Apply (Apply (Name name, a), part b) in
  let other = random_type random 2 in
  let name = "x" ^ string_of_int (List.length scope) in
  let under bound t = generate random ((name, bound) :: scope) t (depth - 1) in
  let known = List.find_opt (fun (_, t) -> t = goal) scope in
  let choice = if depth > 0 then draw random 8 else 8 + draw random 2000 in
  match choice, known, goal with
  | (0 | 1), _, _ -> let bound = part other in Let (name, bound, under other goal)
  | 2, _, _ -> let test = part Boolean in let yes = part goal in If (test, yes, part goal)
  | 3, _, _ -> let f = part (Arrow (other, goal)) in Apply (f, part other)
  | 4, _, _ -> Apply (Name "first", part (Pair (goal, other)))
  | 5, _, _ -> call "twice" (Arrow (goal, goal)) goal
  | 8, _, _ -> Name "missing"
  | 9, _, _ -> Lambda (name, Apply (Name name, Name name))
  | 10, _, _ -> Apply (Number 0, Number 1)
  | _, Some (x, _), _ when depth <= 0 -> Name x
  | _, _, Arrow (a, b) -> Lambda (name, under a b)
  | _, _, Pair (a, b) -> let a = part a in Tuple (a, part b)
  | _, _, ListOf _ when depth <= 0 -> Name "nil"
  | 6, _, ListOf element -> call "map" (Arrow (other, element)) (ListOf other)
  | _, _, ListOf element -> call "cons" element goal
  | _, _, Boolean -> call "equal" Integer Integer
  | _ -> if depth <= 0 then Number choice else call "add" Integer Integer

let program random =
  let twice = Lambda ("f", Lambda ("x", Apply (Name "f", Apply (Name "f", Name "x")))) in
  let goal = random_type random 3 in
  Let ("twice", twice, generate random [] goal 7)

let primitives =
  let a, b = Generic 0, Generic 1 in
  [ "add", Arrow (Integer, Arrow (Integer, Integer));
    "equal", Arrow (a, Arrow (a, Boolean));
    "first", Arrow (Pair (a, b), a);
    "nil", ListOf a;
    "cons", Arrow (a, Arrow (ListOf a, ListOf a));
    "map", Arrow (Arrow (a, b), Arrow (ListOf a, ListOf b)) ]

(* Inference. *)

let fresh supply level =
  incr supply;
  Variable (ref (Unbound (!supply, level)))

(* The representative of a type. The path to it is compressed. *)
let rec resolve = function
  | Variable ({ contents = Bound next } as link) ->
    let root = resolve next in
    link := Bound root;
    root
  | t -> t

(* The occurs check, which also lowers the type's variables to [level]. *)
let rec adjust id level = function
  | Variable { contents = Bound next } -> adjust id level next
  | Variable ({ contents = Unbound (other, own) } as link) ->
    if other = id then raise (Infinite id);
    if own > level then link := Unbound (other, level)
  | Arrow (a, b) | Pair (a, b) -> adjust id level a; adjust id level b
  | ListOf a -> adjust id level a
  | Integer | Boolean | Generic _ -> ()

let rec unify expected found =
  match resolve expected, resolve found with
  | Variable a, Variable b when a == b -> ()
  | Variable ({ contents = Unbound (id, level) } as link), t
  | t, Variable ({ contents = Unbound (id, level) } as link) ->
    adjust id level t;
    link := Bound t
  | Integer, Integer | Boolean, Boolean -> ()
  | Arrow (a, b), Arrow (c, d) | Pair (a, b), Pair (c, d) -> unify a c; unify b d
  | ListOf a, ListOf b -> unify a b
  | a, b -> raise (Mismatch (a, b))

let rec map_leaves f t =
  match resolve t with
  | Arrow (a, b) -> let a = map_leaves f a in Arrow (a, map_leaves f b)
  | Pair (a, b) -> let a = map_leaves f a in Pair (a, map_leaves f b)
  | ListOf a -> ListOf (map_leaves f a)
  | leaf -> f leaf

let generalise level t =
  map_leaves (function Variable { contents = Unbound (id, own) } when own > level -> Generic id | leaf -> leaf) t

let instantiate supply level scheme =
  let copies = ref [] in
  let copy id =
    match List.assq_opt id !copies with
    | Some copy -> copy
    | None ->
      let copy = fresh supply level in
      copies := (id, copy) :: !copies;
      copy
  in
  map_leaves (function Generic id -> copy id | leaf -> leaf) scheme

let rec infer supply scope level = function
  | Number _ -> Integer
  | Name name ->
    (match List.find_opt (fun (other, _) -> String.equal other name) scope with
     | Some (_, scheme) -> instantiate supply level scheme
     | None -> raise (Unknown name))
  | Lambda (name, body) ->
    let from = fresh supply level in
    Arrow (from, infer supply ((name, from) :: scope) level body)
  | Apply (f, argument) ->
    let found = infer supply scope level f in
    let from = infer supply scope level argument in
    let result = fresh supply level in
    unify (Arrow (from, result)) found;
    result
  | Let (name, bound, body) ->
    let scheme = generalise level (infer supply scope (level + 1) bound) in
    infer supply ((name, scheme) :: scope) level body
  | If (test, yes, no) ->
    unify Boolean (infer supply scope level test);
    let t = infer supply scope level yes in
    unify t (infer supply scope level no);
    t
  | Tuple (a, b) ->
    let a = infer supply scope level a in
    Pair (a, infer supply scope level b)

let rec digest hash = function
  | Integer -> mix hash 1
  | Boolean -> mix hash 2
  | Arrow (a, b) -> digest (digest (mix hash 3) a) b
  | Pair (a, b) -> digest (digest (mix hash 4) a) b
  | ListOf a -> digest (mix hash 5) a
  | Generic id | Variable { contents = Unbound (id, _) } -> mix hash (6 + id)
  | Variable { contents = Bound next } -> digest hash next

let check hash term =
  let supply = ref 0 in
  let verdict =
    try digest hash (infer supply primitives 0 term) with
    | Unknown name -> mix hash (String.length name)
    | Mismatch (expected, found) -> digest (digest hash expected) found
    | Infinite id -> mix hash id
  in
  mix verdict !supply

let run n =
  let random = ref n in
  let terms = Array.init terms (fun _ -> program random) in
  let hash = ref 0 in
  for _ = 1 to n do hash := Array.fold_left check !hash terms done;
  !hash

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
