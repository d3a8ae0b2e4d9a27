// `Lazy` of codata saves nothing: `force` runs nothing, and each observation runs the term again.
// Wrapped in data, the work is done once.
//out: forced
//out: work work 2
//out: work 4

codata Object { value: i64 }
data Box { Box(object: Object) }

def work(): i64 { print("work "); 1 }
def constant(n: i64): Object { new { value => n } }
def open(box: Lazy[Box]): i64 { force(box).case { Box(object) => object.value } }

def main(): i64 {
    let plain = lazy { constant(work()) };
    let object = force(plain);
    println("forced");
    println_i64(object.value + force(plain).value);
    let boxed = lazy { let n = work(); Box(constant(n + 1)) };
    println_i64(open(boxed) + open(boxed));
    0
}
