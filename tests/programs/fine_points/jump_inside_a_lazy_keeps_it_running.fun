// A jump out of an inner lazy to a label in the outer one leaves only the inner.
//out: inner 1
//out: inner 2
//trap: lazy value depends on itself

data Saved { Nothing, Point(k: cns i64) }

def main(): i64 {
    let (knot, way_out) = (ref(lazy { 0 }), ref(Nothing));
    let inner = lazy { print("inner "); get(way_out).case { Point(k) => goto k (1), Nothing => 2 } };
    let outer = lazy {
        println_i64(label k { set(way_out, Point(k)); 100 + force(inner) });
        set(way_out, Nothing);
        println_i64(force(inner));
        let itself = get(knot);
        set(knot, lazy { 0 });
        force(itself)
    };
    set(knot, outer);
    force(outer)
}
