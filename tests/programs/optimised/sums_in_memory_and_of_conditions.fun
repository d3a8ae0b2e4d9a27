// A sum goes straight to memory only if nothing else needs the old value or writes in between.
//args: 10 0
//out: 101506913476652485
//out: 4510
//out: 6
//out: 307
//out: 54586861524803

def main(n: i64, zero: i64): i64 {
    let counts = array(4, 0);
    for_range(0, n, |i| counts[i & 3] = counts[i & 3] + (i + (1 << 40)));
    println_i64(fold_range(0, 4, 0, |hash, i| hash * 31 + counts[i]));

    let counter = ref(0);
    let olds = fold_range(0, n, 0, |sum, _| {
        let old = get(counter);
        set(counter, old + 1);
        sum + old
    });
    println_i64(olds * 100 + get(counter));

    let pair = array(2, 5);
    let old = pair[0];
    pair[zero] = 50;
    pair[0] = old + 1;
    println_i64(pair[zero]);

    let ones = fold_range(0, n, 0, |count, i| if i & 3 == 1 { count + 1 } else { count });
    println_i64(ones * 100 + fold_range(0, n, 0, |count, i| if i < 3 { count } else { count + 1 }));
    def flags(i) { (if i >= 5 { 1 } else { 0 }) + 2 * if i == 2 { 0 } else { 1 } }
    println_i64(fold_range(0, n, 0, |hash, i| hash * 31 + flags(i)));
    0
}
