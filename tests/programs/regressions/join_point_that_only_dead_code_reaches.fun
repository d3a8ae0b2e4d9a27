// Without the simplifier, what follows an observation of an object that cannot exist is dead code. A cell that was
// kept for reuse there leaked, or stopped the compiler.
//args: 4
//out: 1
//status: 3
codata Object { next(n: i64): i64 }
data Either { Left(n: i64, object: Object), Right(object: Object, n: i64) }
def pair(n: i64): (i64, Ref[Object]) { (n, ref(exit 3)) }
def nothing(n: i64): Option[Either] { pair(n).case { (_, _) => None } }
def inner(either: Either): i64 {
    either.case { Right(object, _) => 1 + object.next(0), Left(_, object) => 2 + object.next(0) }
}
def outer(option: Option[Either]): i64 { option.case { None => 1, Some(either) => 2 + inner(either) } }
def main(n: i64): i64 {
    let (_, place) = pair(n);
    println_i64(outer(nothing(n)));
    let last = ref((n, place));
    get(last).case { (m, again) => get(again).next(m) }
}
