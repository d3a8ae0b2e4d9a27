type term = Var of char | App of int * term list

(* The first symbols to be interned. *)
let true_symbol = 0
let false_symbol = 1
let if_symbol = 2

(* Pairs of terms: the left is rewritten to the right. A capital is a variable. *)
let lemmas = "
    (and A B) (if A (if B true false) false)
    (or A B) (if A true (if B true false))
    (not A) (if A false true)
    (implies A B) (if A (if B true false) true)
    (if (if A B C) D E) (if A (if B D E) (if C D E))
    (if true A B) A
    (if false A B) B
    (plus zero N) N
    (plus (plus L M) N) (plus L (plus M N))
    (times zero N) zero
    (times L (plus M N)) (plus (times L M) (times L N))
    (times (times L M) N) (times L (times M N))
    (difference N N) zero
    (difference (plus L M) (plus L N)) (difference M N)
    (equal N N) true
    (equal (plus L M) (plus L N)) (equal M N)
    (equal (plus M N) zero) (and (equal M zero) (equal N zero))
    (less N zero) false
    (less (plus L M) (plus L N)) (less M N)
    (less (difference M N) M) (and (less zero M) (less zero N))
    (append nil X) X
    (append (append X Y) Z) (append X (append Y Z))
    (reverse (reverse X)) X
    (reverse (append X Y)) (append (reverse Y) (reverse X))
    (length nil) zero
    (length (reverse X)) (length X)
    (length (append X Y)) (plus (length X) (length Y))
    (member N nil) false
    (member N (reverse X)) (member N X)
    (member N (append X Y)) (or (member N X) (member N Y))"

let conjectures = "
    (implies (and (implies A B) (and (implies B C) (implies C D))) (implies A D))
    (implies (and (or A B) (and (implies A C) (implies B D))) (or C D))
    (implies (not (and A (or B C))) (or (not A) (and (not B) (not C))))
    (implies (and (implies A B) (implies C D)) (implies (or B D) (or A C)))
    (implies (implies (implies A B) A) (or A (and C D)))"

(* What A to F, L to N and X to Z stand for in a conjecture. A leaf is one of the first three. *)
let propositions = "
    p q r (equal M N) (less M N) (member N X) (equal (plus a M) (plus a N)) (less (length X) N)"
let numbers = "a b zero (plus M N) (plus M N) (times M N) (difference M N) (length X)"
let lists = "xs ys nil (append X Y) (append X Y) (reverse X)"

let mix hash x = (hash * 31 + x) mod 1000000007

let draw random bound =
  random := (!random * 48271 + 11) mod 2147483647;
  !random mod bound

(* Reading terms. *)

let intern symbols word =
  if not (Hashtbl.mem symbols word) then Hashtbl.add symbols word (Hashtbl.length symbols);
  Hashtbl.find symbols word

let read symbols text =
  let at = ref 0 in
  let peek () = if !at < String.length text then text.[!at] else ')' in
  let word () =
    let start = !at in
    while peek () >= 'a' do incr at done;
    intern symbols (String.sub text start (!at - start))
  in
  let rec terms () =
    match peek () with
    | ' ' | '\n' -> incr at; terms ()
    | ')' -> incr at; []
    | '(' -> incr at; let symbol = word () in before (App (symbol, terms ()))
    | 'A' .. 'Z' as letter -> incr at; before (Var letter)
    | _ -> before (App (word (), []))
  and before term = term :: terms () in
  terms ()

(* The lemmas for each symbol, in the order of the text. *)
let rec index_lemmas count = function
  | (App (symbol, _) as left) :: right :: rest ->
    let lemmas = index_lemmas count rest in
    lemmas.(symbol) <- (left, right) :: lemmas.(symbol);
    lemmas
  | _ -> Array.make count []

(* Rewriting. *)

let rec equal a b =
  match a, b with
  | Var x, Var y -> x = y
  | App (f, xs), App (g, ys) -> f = g && List.equal equal xs ys
  | _ -> false

let rec matches pattern term bindings =
  match pattern, term with
  | Var name, _ ->
    (match List.assq_opt name bindings with
     | None -> Some ((name, term) :: bindings)
     | Some earlier -> if equal earlier term then Some bindings else None)
  | App (f, patterns), App (g, terms) when f = g -> all_match patterns terms bindings
  | _ -> None

and all_match patterns terms bindings =
  match patterns, terms with
  | pattern :: patterns, term :: terms ->
    (match matches pattern term bindings with
     | Some more -> all_match patterns terms more
     | None -> None)
  | _ -> Some bindings

let rec substitute bindings term =
  match term with
  | Var name -> Option.value (List.assq_opt name bindings) ~default:term
  | App (symbol, arguments) -> App (symbol, List.map (substitute bindings) arguments)

(* From the inside out, until no lemma applies. *)
let rec rewrite lemmas term =
  match term with
  | Var _ -> term
  | App (symbol, arguments) -> first lemmas lemmas.(symbol) (App (symbol, List.map (rewrite lemmas) arguments))

and first lemmas candidates term =
  match candidates with
  | [] -> term
  | (left, right) :: rest ->
    (match matches left term [] with
     | Some bindings -> rewrite lemmas (substitute bindings right)
     | None -> first lemmas rest term)

(* Splitting cases. *)

let is_known term constant assumed =
  match term with
  | App (symbol, []) when symbol = constant -> true
  | _ -> List.exists (equal term) assumed

let rec is_tautology term truths falsehoods =
  match term with
  | App (symbol, [ test; yes; no ]) when symbol = if_symbol ->
    if is_known test true_symbol truths then is_tautology yes truths falsehoods
    else if is_known test false_symbol falsehoods then is_tautology no truths falsehoods
    else is_tautology yes (test :: truths) falsehoods && is_tautology no truths (test :: falsehoods)
  | _ -> is_known term true_symbol truths

(* Conjectures. *)

let rec expand grammar random depth = function
  | Var name ->
    let choices = grammar.((Char.code name - Char.code 'A') / 10) in
    let choice = draw random (if depth > 0 then Array.length choices else 3) in
    expand grammar random (depth - 1) choices.(choice)
  | App (symbol, arguments) -> App (symbol, List.map (expand grammar random depth) arguments)

let rec size = function
  | Var _ -> 1
  | App (_, arguments) -> List.fold_left (fun sum argument -> sum + size argument) 1 arguments

let run n =
  let symbols = Hashtbl.create 64 in
  List.iter (fun word -> ignore (intern symbols word)) [ "true"; "false"; "if" ];
  let table text = Array.of_list (read symbols text) in
  let conjectures = table conjectures in
  let grammar = Array.map table [| propositions; numbers; lists |] in
  let sides = read symbols lemmas in
  let lemmas = index_lemmas (Hashtbl.length symbols) sides in
  let random = ref n and hash = ref 0 in
  for round = 0 to n - 1 do
    let bindings = List.map (fun name -> name, expand grammar random 3 (Var name)) [ 'A'; 'B'; 'C'; 'D' ] in
    let normal = rewrite lemmas (substitute bindings conjectures.(round mod Array.length conjectures)) in
    hash := mix (mix !hash (size normal)) (Bool.to_int (is_tautology normal [] []))
  done;
  !hash

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
