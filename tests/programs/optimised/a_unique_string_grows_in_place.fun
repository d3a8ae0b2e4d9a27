// Appending to a string at its last use copies it only when it is full.
//args: 3000
//out: 6000
//out: ab
//out: abcdefghij1 abcdefghij1x abcdefghij1y abcdefghij1xabcdefghij1x
//allocations: 40
def repeat(done: String, n: i64): String { if n == 0 { done } else { repeat(done + "ab", n - 1) } }
def main(n: i64): i64 {
    let text = repeat("", n);
    println_i64(len(text));
    println(substring(text, 5998, 6000));
    // A string that is used again, or shared, stays as it is.
    let stem = "abcdefghij" + to_string(n / 3000);
    let shared = ref(stem);
    let x = stem + "x";
    let y = stem + "y";
    println(get(shared) + " " + x + " " + y + " " + (x + x));
    0
}
