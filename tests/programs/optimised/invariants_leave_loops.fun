// What does not change in a loop may run before it, unless it can trap.
//args: 4 0
//out: 288
//out: 15
//out: 0
def main(n: i64, zero: i64): i64 {
    // Each of 0..16 once, and 10.5 for each of them.
    let total = fold_range(0, n, 0.0, |sum, row| fold_range(0, n, sum, |sum, column| {
        sum + to_f64(row * n + column) + to_f64(n + 3) * 1.5
    }));
    println_i64(to_i64(total));
    println_i64(fold_range(0, 6, 0, |sum, i| if zero == 0 { sum + i } else { sum + n / zero }));
    println_i64(fold_range(0, zero, 0, |sum, _| sum + n % zero));
    0
}
