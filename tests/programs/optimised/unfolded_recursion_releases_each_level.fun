// A recursion that is copied into itself ends, jumps out and traps at every level of the copies.
//args: 9
//out: 82652278567620
//out: 293773579560
//out: 88161451226856
//trap: division by zero

// Each level owns a `Ref` across its call.
def keep(n: i64, divisor: i64): i64 {
    if n == 0 {
        100 / divisor
    } else {
        let own = ref(n);
        let below = keep(n - 1, divisor);
        get(own) - below
    }
}
def leave(n: i64, depth: i64, out: cns i64): i64 {
    if n == 0 { goto out (depth * 10) } else { n - leave(n - 1, depth + 1, out) }
}
def keep_and_leave(n: i64, depth: i64, out: cns i64): i64 {
    if n == 0 {
        goto out (depth + 100)
    } else {
        let own = ref(n);
        let below = keep_and_leave(n - 1, depth + 1, out);
        get(own) - below
    }
}

def main(levels: i64): i64 {
    println_i64(fold_range(0, levels, 0, |hash, n| hash * 31 + keep(n, 1)));
    println_i64(fold_range(0, levels, 0, |hash, n| hash * 31 + label out { leave(n, 0, out) }));
    println_i64(fold_range(0, levels, 0, |hash, n| hash * 31 + label out { keep_and_leave(n, 0, out) }));
    keep(levels + 2, 0)
}
