// A jump from inside one lazy into another leaves the first, enters the second, and leaves alone
// the lazy that is around both. A raise after such a jump leaves the lazy that was entered.
//out: a b resumed caught 5
//out: a b 1 2
//out: 3 3

exception Oops(n: i64)
data Saved { Nothing, Point(k: cns i64) }

def main(): i64 {
    let (way_out, way_in) = (ref(Nothing), ref(Nothing));
    let a = lazy {
        print("a ");
        get(way_out).case {
            Nothing => 1,
            Point(out) =>
                let n = label k { set(way_in, Point(k)); goto out (0) };
                print("resumed ");
                raise Oops(n),
        }
    };
    let b = lazy { print("b "); get(way_in).case { Point(k) => goto k (5), Nothing => 2 } };
    let around = lazy {
        let n = label out { set(way_out, Point(out)); try { force(a) } catch { Oops(n) => print("caught "); n } };
        if n == 0 { print_i64(force(b)) } else { println_i64(n) };
        set(way_out, Nothing);
        set(way_in, Nothing);
        println(to_string(force(a)) + " " + to_string(force(b)));
        force(a) + force(b)
    };
    println(to_string(force(around)) + " " + to_string(force(around)));
    0
}
