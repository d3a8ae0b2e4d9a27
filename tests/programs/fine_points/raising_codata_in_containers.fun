// A by-name term raises to its observer from wherever it is held: a tuple, a list, a `Ref`, an
// array, a `Lazy`, or the argument of a closure, of a destructor or of a local definition.
//out: stored
//out: 1 2 3 4 5 5 6 7 8 9
//out: -10

exception Oops(n: i64)
codata Object { value: i64 }
codata Viewer { view(o: Object): i64 }

def broken(n: i64): Object { raise Oops(n) }
def code(o: Object): i64 { try { -o.value } catch { Oops(n) => n } }
def show(o: Object) { print(to_string(code(o)) + " ") }

def main(): i64 {
    try {
        let (first, _) = (broken(1), broken(-1));
        let list = Cons(broken(2), Nil);
        let cell = ref(broken(-1));
        set(cell, broken(3));
        let objects = array(2, broken(-1));
        objects[1] = broken(4);
        let later = lazy { broken(5) };
        println("stored");
        show(first);
        for_range(0, 1, |_| list.case { Cons(o, _) => show(o), Nil => () });
        show(get(cell));
        show(objects[1]);
        show(force(later));
        show(force(later));
        let apply = |o| show(o);
        apply(broken(6));
        let viewer: Viewer = new { view(o) => code(o) };
        print(to_string(viewer.view(broken(7))) + " ");
        broken(8).case { o => show(o) };
        def go(i: i64, o: Object): i64 { if i == 0 { code(o) } else { go(i - 1, o) } }
        println_i64(go(3, broken(9)));
        println_i64(code(new { value => 10 }))
    } catch {
        Oops(n) => println("writer " + to_string(n)),
    };
    0
}
