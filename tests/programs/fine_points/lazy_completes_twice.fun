// A jump back into a lazy that has completed runs the rest of its body again, but the first
// result stands, for that `force` and for later ones.
//out: body 1
//out: 10 10
//out: body 2
//out: 10 10
//out: body 3
//out: 10 10

data Saved { Nothing, Point(k: cns i64) }

def main(): i64 {
    let saved = ref(Nothing);
    let passes = ref(1);
    let l = lazy { let n = label k { set(saved, Point(k)); 1 }; println("body " + to_string(n)); n * 10 };
    println(to_string(force(l)) + " " + to_string(force(l)));
    set(passes, get(passes) + 1);
    get(saved).case { Point(k) if get(passes) <= 3 => goto k (get(passes)), _ => set(saved, Nothing) };
    0
}
