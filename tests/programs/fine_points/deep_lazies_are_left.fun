// A raise and a jump each leave a chain of a million lazies, which can then be forced again, and
// a million jumps at the bottom of the chain take no time for the lazies that they stay in.
//big
//args: 1000000
//out: -1
//out: -2
//out: 2000000

exception Early
data Mode { Raise, Jump(k: cns i64), Finish }

def leave(n: i64, k: cns i64): i64 { goto k (n + 1) }

def main(n: i64): i64 {
    let mode = ref(Raise);
    let bottom = lazy {
        get(mode).case {
            Raise => raise Early,
            Jump(k) => goto k (-2),
            Finish => fold_range(0, n, 0, |total, _| label k { 5 + leave(total, k) }),
        }
    };
    let top = fold_range(0, n, bottom, |below, _| lazy { force(below) + 1 });
    println_i64(try { force(top) } catch { Early => -1 });
    println_i64(label k { set(mode, Jump(k)); force(top) });
    set(mode, Finish);
    println_i64(force(top));
    0
}
