// Hindley–Milner type inference on generated terms, with union-find, levels and exceptions.
//args: 100
//out: 202749545
//big
//full
//large
//small: 3 181172564

data Term {
    Number(value: i64),
    Name(name: String),
    Lambda(parameter: String, body: Term),
    Apply(function: Term, argument: Term),
    Let(name: String, bound: Term, body: Term),
    If(test: Term, yes: Term, no: Term),
    Tuple(first: Term, second: Term),
}

data Type {
    Integer,
    Boolean,
    Arrow(from: Type, to: Type),
    Pair(first: Type, second: Type),
    ListOf(element: Type),
    Variable(link: Ref[Link]),
    Generic(id: i64),
}

data Link { Unbound(id: i64, level: i64), Bound(to: Type) }

type Scope = List[(String, Type)];

exception Unknown(name: String)
exception Mismatch(expected: Type, found: Type)
exception Infinite(id: i64)

const TERMS: i64 = 64;

def mix(hash: i64, x: i64): i64 { (hash * 31 + x) % 1000000007 }

def draw(random: Ref[i64], bound: i64): i64 {
    set(random, (get(random) * 48271 + 11) % 2147483647);
    get(random) % bound
}

def find[A](wanted: fn(A) -> bool, xs: List[A]): Option[A] {
    xs.case { Nil => None, Cons(x, rest) => if wanted(x) { Some(x) } else { find(wanted, rest) } }
}

// Terms are generated to fit a type, with a rare mistake.

def same(a: Type, b: Type): bool {
    (a, b).case {
        (Integer, Integer) | (Boolean, Boolean) => true,
        (Arrow(p, q), Arrow(r, s)) | (Pair(p, q), Pair(r, s)) => same(p, r) && same(q, s),
        (ListOf(p), ListOf(q)) => same(p, q),
        _ => false,
    }
}

def random_type(random: Ref[i64], depth: i64): Type {
    draw(random, if depth == 0 { 2 } else { 5 }).case {
        0 => Integer,
        1 => Boolean,
        2 => Arrow(random_type(random, depth - 1), random_type(random, depth - 1)),
        3 => Pair(random_type(random, depth - 1), random_type(random, depth - 1)),
        _ => ListOf(random_type(random, depth - 1)),
    }
}

def call(name: String, a: Term, b: Term): Term { Apply(Apply(Name(name), a), b) }

def generate(random: Ref[i64], scope: Scope, goal: Type, depth: i64): Term {
    def part(t) { generate(random, scope, t, depth - 1) }
    let other = random_type(random, 2);
    let name = "x" + to_string(length(scope));
    let under = |bound, t| generate(random, Cons((name, bound), scope), t, depth - 1);
    let known = find(|entry| { let (_, t) = entry; same(t, goal) }, scope);
    let choice = if depth > 0 { draw(random, 8) } else { 8 + draw(random, 2000) };
    (choice, known, goal).case {
        (0 | 1, _, _) => Let(name, part(other), under(other, goal)),
        (2, _, _) => If(part(Boolean), part(goal), part(goal)),
        (3, _, _) => Apply(part(Arrow(other, goal)), part(other)),
        (4, _, _) => Apply(Name("first"), part(Pair(goal, other))),
        (5, _, _) => call("twice", part(Arrow(goal, goal)), part(goal)),
        (8, _, _) => Name("missing"),
        (9, _, _) => Lambda(name, Apply(Name(name), Name(name))),
        (10, _, _) => Apply(Number(0), Number(1)),
        (_, Some((x, _)), _) if depth <= 0 => Name(x),
        (_, _, Arrow(from, to)) => Lambda(name, under(from, to)),
        (_, _, Pair(a, b)) => Tuple(part(a), part(b)),
        (_, _, ListOf(_)) if depth <= 0 => Name("nil"),
        (6, _, ListOf(element)) => call("map", part(Arrow(other, element)), part(ListOf(other))),
        (_, _, ListOf(element)) => call("cons", part(element), part(goal)),
        (_, _, Boolean) => call("equal", part(Integer), part(Integer)),
        _ => if depth <= 0 { Number(choice) } else { call("add", part(Integer), part(Integer)) },
    }
}

def program(random: Ref[i64]): Term {
    let twice = Lambda("f", Lambda("x", Apply(Name("f"), Apply(Name("f"), Name("x")))));
    let goal = random_type(random, 3);
    Let("twice", twice, generate(random, Nil, goal, 7))
}

def primitives(): Scope {
    let (a, b) = (Generic(0), Generic(1));
    Cons(("add", Arrow(Integer, Arrow(Integer, Integer))),
    Cons(("equal", Arrow(a, Arrow(a, Boolean))),
    Cons(("first", Arrow(Pair(a, b), a)),
    Cons(("nil", ListOf(a)),
    Cons(("cons", Arrow(a, Arrow(ListOf(a), ListOf(a)))),
    Cons(("map", Arrow(Arrow(a, b), Arrow(ListOf(a), ListOf(b)))), Nil))))))
}

// Inference.

def fresh(supply: Ref[i64], level: i64): Type {
    set(supply, get(supply) + 1);
    Variable(ref(Unbound(get(supply), level)))
}

// The representative of a type. The path to it is compressed.
def resolve(t: Type): Type {
    t.case {
        Variable(link) => get(link).case {
            Bound(next) => { let root = resolve(next); set(link, Bound(root)); root },
            Unbound(_, _) => t,
        },
        _ => t,
    }
}

// The occurs check, which also lowers the variables of `t` to `level`.
def adjust(id: i64, level: i64, t: Type): () {
    t.case {
        Variable(link) => get(link).case {
            Bound(next) => adjust(id, level, next),
            Unbound(other, _) if other == id => raise Infinite(id),
            Unbound(other, own) => if own > level { set(link, Unbound(other, level)) },
        },
        Arrow(a, b) | Pair(a, b) => { adjust(id, level, a); adjust(id, level, b) },
        ListOf(a) => adjust(id, level, a),
        Integer | Boolean | Generic(_) => (),
    }
}

def unify(expected: Type, found: Type): () {
    (resolve(expected), resolve(found)).case {
        (Variable(link), t) | (t, Variable(link)) => bind(link, t),
        (Integer, Integer) | (Boolean, Boolean) => (),
        (Arrow(a, b), Arrow(c, d)) | (Pair(a, b), Pair(c, d)) => { unify(a, c); unify(b, d) },
        (ListOf(a), ListOf(b)) => unify(a, b),
        (a, b) => raise Mismatch(a, b),
    }
}

def bind(link: Ref[Link], t: Type): () {
    get(link).case {
        Bound(next) => unify(next, t),
        Unbound(id, level) => if !is_variable(t, id) { adjust(id, level, t); set(link, Bound(t)) },
    }
}

def is_variable(t: Type, id: i64): bool {
    t.case {
        Variable(link) => get(link).case { Unbound(other, _) => other == id, Bound(_) => false },
        _ => false,
    }
}

def map_leaves(f: fn(Type) -> Type, t: Type): Type {
    resolve(t).case {
        Arrow(a, b) => Arrow(map_leaves(f, a), map_leaves(f, b)),
        Pair(a, b) => Pair(map_leaves(f, a), map_leaves(f, b)),
        ListOf(a) => ListOf(map_leaves(f, a)),
        leaf => f(leaf),
    }
}

def generalise(level: i64, t: Type): Type {
    map_leaves(|leaf| leaf.case {
        Variable(link) => get(link).case { Unbound(id, own) if own > level => Generic(id), _ => leaf },
        _ => leaf,
    }, t)
}

def instantiate(supply: Ref[i64], level: i64, scheme: Type): Type {
    let copies = ref(Nil);
    map_leaves(|leaf| leaf.case {
        Generic(id) => find(|entry| { let (other, _) = entry; other == id }, get(copies)).case {
            Some((_, copy)) => copy,
            None => { let copy = fresh(supply, level); set(copies, Cons((id, copy), get(copies))); copy },
        },
        _ => leaf,
    }, scheme)
}

def infer(supply: Ref[i64], scope: Scope, level: i64, term: Term): Type {
    term.case {
        Number(_) => Integer,
        Name(name) => find(|entry| { let (other, _) = entry; other == name }, scope).case {
            Some((_, scheme)) => instantiate(supply, level, scheme),
            None => raise Unknown(name),
        },
        Lambda(name, body) => {
            let from = fresh(supply, level);
            Arrow(from, infer(supply, Cons((name, from), scope), level, body))
        },
        Apply(function, argument) => {
            let found = infer(supply, scope, level, function);
            let from = infer(supply, scope, level, argument);
            let to = fresh(supply, level);
            unify(Arrow(from, to), found);
            to
        },
        Let(name, bound, body) => {
            let scheme = generalise(level, infer(supply, scope, level + 1, bound));
            infer(supply, Cons((name, scheme), scope), level, body)
        },
        If(test, yes, no) => {
            unify(Boolean, infer(supply, scope, level, test));
            let t = infer(supply, scope, level, yes);
            unify(t, infer(supply, scope, level, no));
            t
        },
        Tuple(a, b) => Pair(infer(supply, scope, level, a), infer(supply, scope, level, b)),
    }
}

def digest(hash: i64, t: Type): i64 {
    t.case {
        Integer => mix(hash, 1),
        Boolean => mix(hash, 2),
        Arrow(a, b) => digest(digest(mix(hash, 3), a), b),
        Pair(a, b) => digest(digest(mix(hash, 4), a), b),
        ListOf(a) => digest(mix(hash, 5), a),
        Generic(id) => mix(hash, 6 + id),
        Variable(link) => get(link).case { Bound(next) => digest(hash, next), Unbound(id, _) => mix(hash, 6 + id) },
    }
}

def check(hash: i64, scope: Scope, term: Term): i64 {
    let supply = ref(0);
    let verdict = try { digest(hash, infer(supply, scope, 0, term)) } catch {
        Unknown(name) => mix(hash, len(name)),
        Mismatch(expected, found) => digest(digest(hash, expected), found),
        Infinite(id) => mix(hash, id),
    };
    mix(verdict, get(supply))
}

def run(n: i64): i64 {
    let random = ref(n);
    let terms = map(|_| program(random), range(0, TERMS));
    let scope = primitives();
    fold_range(0, n, 0, |hash, _| fold(|hash, term| check(hash, scope, term), hash, terms))
}

def main(n: i64): i64 { println_i64(run(n)); 0 }
