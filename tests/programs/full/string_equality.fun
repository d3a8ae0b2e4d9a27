// Strings of every length up to three words are equal only if each byte is, whatever lies after their ends.
//out: 26
//out: 0
def text(length: i64, odd_one: i64): String {
    fold_range(0, length, "", |done, index| done + if index == odd_one { "b" } else { "a" })
}
def count(condition: bool): i64 { if condition { 1 } else { 0 } }
def main(): i64 {
    let long = text(40, -1);
    println_i64(fold_range(0, 26, 0, |sum, length| sum + count(text(length, -1) == substring(long, 0, length))));
    println_i64(fold_range(0, 26, 0, |sum, length| {
        let plain = text(length, -1);
        let near_misses = fold_range(0, length, 0, |sum, index| sum + count(plain == text(length, index)));
        sum + near_misses + count(plain == text(length + 1, -1)) + count(plain != text(length + 1 - 1, length))
    }));
    0
}
