// Each literal of a long match is found, and nothing between or beyond them: dense and sparse
// integers, the least and the greatest, characters, and strings of equal and of different lengths.
//out: ??abcdefgh?i??j?
//out: <>??
//out: 1230450
//out: 0 1 2 3 4 5 6 7 -1 -1 -1

def letter(n: i64): String {
    n.case {
        5 => "h", -2 => "a", 0 => "c", -1 => "b", 1 => "d", 2 => "e", 4 => "g", 3 => "f", 7 => "i", 10 => "j",
        -9223372036854775808 => "<", 9223372036854775807 => ">",
        _ => "?",
    }
}

def class(c: char): i64 { c.case { 'a' => 1, 'b' | 'z' => 2, 'é' => 3, '🦀' => 4, '\0' => 5, _ => 0 } }

def keyword(word: String): i64 {
    word.case {
        "" => 0, "let" => 1, "def" => 2, "new" => 3, "try" => 4, "use" => 5, "if" => 6, "é" => 7,
        _ => -1,
    }
}

def main(): i64 {
    println(fold_range(-4, 12, "", |text, n| text + letter(n)));
    println(letter(1 << 63) + letter(!(1 << 63)) + letter((1 << 63) + 1) + letter(!(1 << 63) - 1));
    println(fold(|text, c| text + to_string(class(c)), "", chars("azéc🦀\0~")));
    let words = Cons("let", Cons("def", Cons("new", Cons("try", Cons("use", Cons("if", Cons("é",
        Cons("for", Cons("in", Cons("lets", Nil))))))))));
    println(fold(|text, word| text + " " + to_string(keyword(word)), to_string(keyword("")), words));
    0
}
