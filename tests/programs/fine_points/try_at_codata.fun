// A `try` at codata covers its term, by-name variables included, until that reaches a `new`.
// The clause runs under the observer's handlers, and the `try` runs again at each observation.
//out: try -1
//out: try -1
//out: observer 2
//out: -3
//out: observer 4
//out: observer 15

exception Oops(n: i64)
codata Object { value: i64 }

def broken(n: i64): Object { raise Oops(n) }
def constant(n: i64): Object { new { value => n } }
def repair(o: Object): Object { try { o } catch { Oops(n) => constant(-n) } }
def show(o: Object) { println(try { to_string(o.value) } catch { Oops(n) => "observer " + to_string(n) }) }

def main(): i64 {
    let early = try { print("try "); broken(1) } catch { Oops(n) => constant(-n) };
    show(early);
    show(early);
    show(try { new { value => raise Oops(2) } } catch { Oops(n) => constant(-n) });
    show(repair(broken(3)));
    show(repair(new { value => broken(4).value }));
    show(try { broken(5) } catch { Oops(n) => broken(n + 10) });
    0
}
