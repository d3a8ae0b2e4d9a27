type json =
  | Null
  | Boolean of bool
  | Number of int
  | Text of string
  | Items of json list
  | Fields of (string * json) list

exception Malformed of int

let documents = 16
let mix hash x = (hash * 31 + x) mod 1000000007

let draw random bound =
  random := (!random * 48271 + 11) mod 2147483647;
  !random mod bound

(* Generating. *)

let words =
  [| "id"; "name"; "created_at"; "tags"; "description"; "position"; "children"; "status"; "café";
     "a longer run of plain words"; "say \"hello\"\n"; "path\\to\tfile" |]

let word random = words.(draw random (Array.length words))
let several random make = List.init (1 + draw random 8) (fun _ -> make ())

let rec generate random depth =
  match if depth > 3 then 8 + depth mod 2 else draw random (if depth = 0 then 8 else 12) with
  | 0 -> Null
  | 1 -> Boolean (draw random 2 = 0)
  | 2 | 3 | 4 -> Number (draw random 2000000 - 500000)
  | 5 | 6 -> Text (word random)
  | 7 -> let first = word random in Text (first ^ " " ^ word random)
  | 8 | 10 -> Items (several random (fun () -> generate random (depth - 1)))
  | _ -> Fields (several random (fun () -> let key = word random in key, generate random (depth - 1)))

(* Printing. *)

let print_text out text =
  let rec scan start at =
    if at = String.length text then Buffer.add_substring out text start (at - start)
    else
      match text.[at] with
      | '"' -> escape start at "\\\""
      | '\\' -> escape start at "\\\\"
      | '\n' -> escape start at "\\n"
      | '\t' -> escape start at "\\t"
      | _ -> scan start (at + 1)
  and escape start at code =
    Buffer.add_substring out text start (at - start);
    Buffer.add_string out code;
    scan (at + 1) (at + 1)
  in
  Buffer.add_char out '"';
  scan 0 0;
  Buffer.add_char out '"'

let print_each out xs margin one =
  List.iteri (fun index x -> if index > 0 then Buffer.add_char out ','; Buffer.add_string out margin; one x) xs

(* [margin] starts a line at this depth, and grows by [step]. Both are empty for compact text. *)
let rec print_value out json margin step =
  match json with
  | Null -> Buffer.add_string out "null"
  | Boolean value -> Buffer.add_string out (string_of_bool value)
  | Number value -> Buffer.add_string out (string_of_int value)
  | Text text -> print_text out text
  | Items items ->
    let inner = margin ^ step in
    Buffer.add_char out '[';
    print_each out items inner (fun item -> print_value out item inner step);
    Buffer.add_string out margin;
    Buffer.add_char out ']'
  | Fields fields ->
    let inner = margin ^ step in
    Buffer.add_char out '{';
    print_each out fields inner (fun (key, value) ->
      print_text out key;
      Buffer.add_char out ':';
      print_value out value inner step);
    Buffer.add_string out margin;
    Buffer.add_char out '}'

let show json indented =
  let out = Buffer.create 256 in
  if indented then print_value out json "\n" "  " else print_value out json "" "";
  Buffer.contents out

(* Reading. *)

type reader = { source : string; mutable at : int }

let byte r at = if at < String.length r.source then r.source.[at] else '\000'
let peek r = byte r r.at
let advance r = r.at <- r.at + 1
let rec skip r = match peek r with ' ' | '\n' | '\t' | '\r' -> advance r; skip r | _ -> ()

let expect r word =
  for index = 0 to String.length word - 1 do
    if byte r (r.at + index) <> word.[index] then raise (Malformed r.at)
  done;
  r.at <- r.at + String.length word

let read_digits r =
  let start = r.at in
  let rec more value =
    match peek r with
    | '0' .. '9' as digit -> advance r; more (10 * value + Char.code digit - Char.code '0')
    | _ -> if r.at = start then raise (Malformed start) else value
  in
  more 0

let read_text r =
  let rec scan before start at =
    match byte r at with
    | '"' ->
      r.at <- at + 1;
      let last = String.sub r.source start (at - start) in
      if before = "" then last else before ^ last
    | '\\' ->
      let meant =
        match byte r (at + 1) with
        | '"' -> "\""
        | '\\' -> "\\"
        | 'n' -> "\n"
        | 't' -> "\t"
        | _ -> raise (Malformed at)
      in
      scan (before ^ String.sub r.source start (at - start) ^ meant) (at + 2) (at + 2)
    | c when c < ' ' -> raise (Malformed at)
    | _ -> scan before start (at + 1)
  in
  expect r "\"";
  scan "" r.at r.at

let read_each r close one =
  let rec more before =
    let x = one r in
    skip r;
    match peek r with
    | ',' -> advance r; more (x :: before)
    | c when c = close -> advance r; List.rev (x :: before)
    | _ -> raise (Malformed r.at)
  in
  advance r;
  skip r;
  if peek r = close then (advance r; []) else more []

let rec read_value r =
  skip r;
  match peek r with
  | 'n' -> expect r "null"; Null
  | 't' -> expect r "true"; Boolean true
  | 'f' -> expect r "false"; Boolean false
  | '"' -> Text (read_text r)
  | '[' -> Items (read_each r ']' read_value)
  | '{' -> Fields (read_each r '}' read_field)
  | '-' -> advance r; Number (-read_digits r)
  | _ -> Number (read_digits r)

and read_field r =
  skip r;
  let key = read_text r in
  skip r;
  expect r ":";
  key, read_value r

let read source =
  let r = { source; at = 0 } in
  let json = read_value r in
  let stop = r.at in
  skip r;
  if r.at < String.length source then raise (Malformed stop) else json

(* The checksum. *)

let digest_text hash text = mix hash (256 * String.length text + Char.code text.[String.length text - 1])

let rec digest hash = function
  | Null -> mix hash 1
  | Boolean value -> mix hash (if value then 2 else 3)
  | Number value -> mix hash (value + 500000)
  | Text text -> digest_text hash text
  | Items items -> mix (List.fold_left digest hash items) 4
  | Fields fields -> mix (List.fold_left (fun hash (key, value) -> digest (digest_text hash key) value) hash fields) 5

(* Up to the first comma in the second half. *)
let cut text =
  match String.index_from_opt text (String.length text / 2) ',' with
  | Some comma -> String.sub text 0 comma
  | None -> text

let run n =
  let random = ref n and hash = ref 0 in
  let documents = List.init documents (fun _ -> generate random 6) in
  let round_trip hash document =
    let text = show document (draw random 2 = 0) in
    let source = if draw random 10 = 0 then cut text else text in
    try digest (mix hash (String.length source)) (read source) with Malformed position -> mix hash position
  in
  for _ = 1 to n do hash := List.fold_left round_trip !hash documents done;
  !hash

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
