//! The types and callbacks that Rust reaches, and the borrows that stay inside their calls.

use crate::accepted;
use fun_compiler::Parameter;
use fun_compiler::interface::{Declaration, DeclarationKind, Interface, Member, Shims};

#[test]
fn the_declarations_are_those_reached_and_those_that_are_pub() {
    let source = "
        data Unused { Unused(n: i64) }
        data Colour { Red, Green }
        data Tree[A] { Leaf, Node(left: Tree[A], value: A) }
        pub codata Stream { head: i64, skip(n: i64): Stream }
        data Inside { Inside(n: i64) }
        pub def f(tree: Tree[Colour]): Option[i64] { let _ = Inside(1); None }";
    assert_eq!(
        declarations(source),
        [
            "enum Colour: Red() -> (), Green() -> ()",
            "data Tree<A>: Leaf() -> (), Node(left: Tree<A>, value: A) -> ()",
            "codata Stream: head() -> i64, skip(n: i64) -> Stream"
        ]
    );
}

#[test]
fn a_declaration_has_its_docs_and_visibility() {
    let interface =
        interface("/// A shape.\npub(crate) data Shape { /// No size.\n Dot, Square(side: f64) }");
    let [Declaration { docs, visibility, kind: DeclarationKind::Data(members), .. }] =
        &interface.declarations[..]
    else {
        panic!("{interface:?}")
    };
    assert_eq!((docs.concat(), visibility.as_str()), (" A shape.".to_owned(), "pub(crate)"));
    assert_eq!(members.iter().map(|member| member.docs.concat()).collect::<Vec<_>>(), [" No size.", ""]);
}

#[test]
fn a_label_a_ref_an_array_or_a_lazy_makes_data_opaque() {
    for field in ["cns i64", "Ref[i64]", "Array[i64]", "Lazy[i64]", "(i64, Option[Array[i64]])", "fn(&[u8])"]
    {
        let source = format!("data Hidden {{ H(n: i64) }} pub data D {{ A(h: Hidden), B(x: {field}) }}");
        assert_eq!(declarations(&source), ["opaque D: "], "{field}");
        assert_eq!(instances(&source), ["D: opaque"], "{field}");
    }
}

#[test]
fn a_destructor_that_cannot_cross_is_left_out() {
    let source = "pub codata C { jump(k: cns i64): i64, size: i64, cell: Ref[i64], all: Array[i64] }";
    assert_eq!(declarations(source), ["codata C: size() -> i64, all() -> Vec<i64>"]);
    assert_eq!(instances(source), ["C: 2 methods"]);
}

#[test]
fn each_type_that_needs_shims_is_one_instance() {
    let source = "
        data Tree[A] { Leaf, Node(left: Tree[A], value: A) }
        data Colour { Red }
        pub def f(a: Tree[i64], b: Tree[i64], c: (Colour, String, &[u8])): Tree[List[bool]] { Leaf }
        pub def g(pairs: Array[(i64, f64)], test: fn(i64) -> bool): fn() -> char { || 'a' }";
    assert_eq!(
        instances(source),
        [
            "Tree<i64>: shims for [false, true]",
            "Tree<Vec<bool>>: shims for [false, true]",
            "Vec<bool>: shims for [false, true]",
            "(i64, f64): shims for [true]",
            "fn(i64) -> bool: call false, wrap true",
            "fn() -> char: call true, wrap false"
        ]
    );
}

#[test]
fn externs_are_in_the_order_of_the_source_whether_or_not_they_are_called() {
    let source = "extern def log(x: i64, s: String); extern def now(): f64; def f(): f64 { now() }";
    let externs = interface(source).externs;
    let externs: Vec<_> =
        externs.iter().map(|it| format!("{}({}) -> {}", it.name, list(&it.parameters), it.result)).collect();
    assert_eq!(externs, ["log(x: i64, s: String) -> ()", "now() -> f64"]);
    assert_eq!(accepted(source).exports.iter().map(|export| &export.name).collect::<Vec<_>>(), ["f"]);
}

#[test]
fn a_closure_that_stays_inside_its_call_may_borrow() {
    for source in [
        "pub def f(g: G): i64 { g(1) }",
        "pub def f(g: G): i64 { let kept = ref(lazy { g(1) }); force(get(kept)) }",
        "pub def f(g: G): fn() -> i64 { let n = g(1); || n }",
        "pub def f(g: Option[G]): i64 { label k { fold(|_, n| goto k (n), 0, range(0, 1)) } }",
        "data K { K(k: cns i64) } extern def keep(k: K); pub def f(g: G): i64 { g(label k { keep(K(k)); 1 }) }",
    ] {
        assert!(!can_outlive_call(source), "{source}");
    }
}

#[test]
fn a_closure_that_rust_could_reach_again_may_not() {
    for source in [
        "pub def f(g: G): G { g }",
        "pub def f(g: G): fn() -> i64 { || g(1) }",
        "pub def f(g: G): i64 { g(1) } pub def same_type(): G { |n| n }",
        "codata C { d: i64 } pub def f(g: G): C { new { d => g(1) } }",
        "data Slot { Slot(r: Ref[G]) } pub def f(Slot(r): Slot, g: G) { set(r, g) }",
        "data Later { Later(n: Lazy[i64]) } pub def f(g: G): Later { Later(lazy { g(1) }) }",
        "extern def keep(task: fn() -> i64); pub def f(g: G) { keep(|| g(1)) }",
        "extern def make(): G;",
    ] {
        assert!(can_outlive_call(source), "{source}");
    }
}

#[test]
fn a_slice_may_be_kept_in_any_way_inside_its_call() {
    for source in [
        "data View { View(xs: &[u8]) } pub def f(xs: &[u8]): i64 { View(xs).case { View(ys) => ys[0] } }",
        "pub def f(xs: &[u8]): i64 { force(get(ref(lazy { xs })))[0] + array(1, xs)[0][0] }",
        "pub def f(xs: &[u8]): List[i64] { map(|i| xs[i], range(0, len(xs))) }",
        "pub def f(xs: &[u8]): fn() -> i64 { let first = xs[0]; || first }",
        "data Scan { Scan(run: fn(&[u8]) -> i64) } pub def f(): Scan { Scan(|xs| xs[0]) }",
        "codata Sum { over(xs: &[u8]): i64 } pub def f(): Sum { new { over(xs) => xs[0] } }",
        "pub def f(rows: List[Option[&mut [f32]]]): i64 { length(rows) }",
    ] {
        accepted(source);
    }
}

#[test]
fn a_mutable_slice_will_do_for_a_shared_one() {
    for body in ["read(xs)", "read(same(xs))", "read(array(1, xs)[0])", "let ys: &[u8] = xs; read(ys)"] {
        accepted(&format!(
            "def read(xs: &[u8]): i64 {{ xs[0] }} def same(xs: &mut [u8]): &mut [u8] {{ xs }}
             pub def f(xs: &mut [u8]): i64 {{ {body} }}"
        ));
    }
}

fn interface(source: &str) -> Interface {
    accepted(source).interface
}

fn declarations(source: &str) -> Vec<String> {
    let describe = |Declaration { name, parameters, kind, .. }: &Declaration| {
        let (kind, members) = match kind {
            DeclarationKind::Enumeration(members) => ("enum", &members[..]),
            DeclarationKind::Data(members) => ("data", &members[..]),
            DeclarationKind::Codata(members) => ("codata", &members[..]),
            DeclarationKind::Opaque => ("opaque", &[][..]),
        };
        let member = |it: &Member| format!("{}({}) -> {}", it.name, list(&it.parameters), it.result);
        let parameters: String = parameters.iter().map(|parameter| format!("<{parameter}>")).collect();
        format!("{kind} {name}{parameters}: {}", members.iter().map(member).collect::<Vec<_>>().join(", "))
    };
    interface(source).declarations.iter().map(describe).collect()
}

fn instances(source: &str) -> Vec<String> {
    let describe = |shims: &Shims| match shims {
        Shims::Data { constructors, .. } => {
            format!("shims for {:?}", constructors.iter().map(Option::is_some).collect::<Vec<_>>())
        }
        Shims::Codata(methods) => format!("{} methods", methods.len()),
        Shims::Function { call, wrap, .. } => format!("call {}, wrap {}", call.is_some(), wrap.is_some()),
        Shims::Opaque => "opaque".to_owned(),
    };
    interface(source).instances.iter().map(|it| format!("{}: {}", it.ty, describe(&it.shims))).collect()
}

/// For the closures that Rust passes as a `G`.
fn can_outlive_call(source: &str) -> bool {
    let instances = interface(&format!("type G = fn(i64) -> i64; {source}")).instances;
    match instances.iter().find(|instance| instance.ty.to_string() == "fn(i64) -> i64").map(|it| &it.shims) {
        Some(&Shims::Function { wrap: Some(_), can_outlive_call, .. }) => can_outlive_call,
        other => panic!("{other:?} in {source}"),
    }
}

fn list(parameters: &[Parameter]) -> String {
    parameters.iter().map(|it| format!("{}: {}", it.name, it.ty)).collect::<Vec<_>>().join(", ")
}
