// A string that a join point's parameter still stands for does not grow in place.
//args: 3
//out: 10333
def tripled(text: String): String {
    "".case { "" => text, _ => "" } + { print_i64(10); text + text }
}
def main(n: i64): i64 { println(tripled(to_string(n))); 0 }
