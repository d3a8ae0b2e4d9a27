// A jump at codata has left the lazies around it by the time its term runs, so the term may force
// them again. A jump at a by-value type has not.
//out: run run 7
//out: run
//trap: lazy value depends on itself

codata Object { value: i64 }

def boxed(n: i64): Object { new { value => n } }

def main(): i64 {
    let knot = ref(lazy { 0 });
    let first = ref(true);
    def again(): i64 { let l = get(knot); set(knot, lazy { 0 }); force(l) }
    let object: Object = label k {
        let l = lazy { print("run "); if get(first) { set(first, false); goto k (boxed(again())) } else { 7 } };
        set(knot, l);
        boxed(100 + force(l))
    };
    println_i64(object.value);
    println_i64(label k {
        let l = lazy { println("run"); 1 + goto k (again()) };
        set(knot, l);
        force(l)
    });
    0
}
