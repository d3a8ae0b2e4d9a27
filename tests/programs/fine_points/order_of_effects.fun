// A function runs before its arguments and a receiver after them, an assignment's operands run in
// order, and the elements of a matched tuple all run, in order, unless they are codata.
//out: f x 3
//out: x r 3
//out: a i v 9
//out: a b c 1
//out: p q true
//out: a b false

codata Adder { add(x: i64): i64 }

def say[A](name: String, value: A): A { print(name + " "); value }

def main(): i64 {
    println_i64(say("f", |x: i64| x + 1)(say("x", 2)));
    println_i64(say("r", new { add(x) => x + 1 }).add(say("x", 2)));
    let cells = array(2, 0);
    say("a", cells)[say("i", 1)] = say("v", 9);
    println_i64(cells[1]);
    let adder: Adder = new { add(x) => x };
    println_i64((say("a", 1), say("never", adder), (say("b", 2), say("c", 3))).case { (1, _, _) => 1, _ => 2 });
    println(to_string(say("p", false) < say("q", true)));
    println(to_string(say("a", "b") <= say("b", "ab")));
    0
}
