// A jump back into lazies that were left makes all of them running again.
//out: left
//out: back
//trap: lazy value depends on itself

data Step { Paused(k: cns Lazy[i64]), Finished(n: i64) }

def main(): i64 {
    let holder = ref(lazy { 0 });
    let step = label out {
        let inner = lazy {
            let other = label k { goto out (Paused(k)) };
            println("back");
            force(other)
        };
        let outer = lazy { force(inner) + 1 };
        set(holder, outer);
        Finished(force(outer))
    };
    let outer = get(holder);
    set(holder, lazy { 0 });
    step.case { Paused(k) => println("left"); goto k (outer), Finished(n) => println_i64(n) };
    0
}
