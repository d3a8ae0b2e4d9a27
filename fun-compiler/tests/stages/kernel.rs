//! What the kernel's checker rejects, with the rules that it shares with the later ones.

use crate::fixture::*;
use fun_compiler::abi::Trap;
use fun_compiler::ir::{Comparison, DefId, Literal, Primitive, Slot, Stop, TypeId, Types, Var};
use fun_compiler::kernel::{Clause, Definition, Program, Term, TermKind, check};

fn program(definitions: Vec<Definition>) -> Program {
    Program { tables: tables(INT), entries: entries(definitions.iter().map(|item| item.id)), definitions }
}

fn definition(id: DefId, parameters: &[Var], body: Term) -> Definition {
    Definition { id, parameters: parameters.to_vec(), body }
}

/// Checks `def f(parameters) { body }`.
#[track_caller]
fn rejects(parameters: &[Var], body: Term, message: &str) {
    assert_rejected(check(&program(vec![definition(F, parameters, body)])), message);
}

fn term(ty: TypeId, kind: TermKind) -> Term {
    Term { ty, kind }
}

fn var(var: Var) -> Term {
    term(VARIABLES[var.0 as usize].1.ty, TermKind::Variable(var))
}

fn one() -> Term {
    term(INT, TermKind::Literal(Literal::Int(1)))
}

fn bind(var: Var, bound: Term, body: Term) -> Term {
    term(body.ty, TermKind::Let { var, bound: bound.into(), body: body.into() })
}

fn call(ty: TypeId, definition: DefId, arguments: Vec<Term>) -> Term {
    term(ty, TermKind::Call { definition, arguments })
}

fn construct(ty: TypeId, symbol: usize, arguments: Vec<Term>) -> Term {
    term(ty, TermKind::Construct { symbol, arguments })
}

fn primitive(ty: TypeId, primitive: Primitive, arguments: Vec<Term>) -> Term {
    term(ty, TermKind::Primitive { primitive, site: None, arguments })
}

fn stop(stop: Stop, arguments: Vec<Term>) -> Term {
    term(INT, TermKind::Stop { stop, arguments })
}

fn clause(symbol: usize, parameters: &[Var], body: Term) -> Clause {
    Clause { symbol, parameters: parameters.to_vec(), body }
}

fn case(scrutinee: Var, clauses: Vec<Clause>, default: Option<Term>) -> Term {
    term(INT, TermKind::Case { scrutinee: var(scrutinee).into(), clauses, default: default.map(Box::new) })
}

fn less(left: Term, right: Term, then: Term) -> Term {
    let operands = [left, right].into();
    term(
        INT,
        TermKind::If { comparison: Comparison::Less, operands, then: then.into(), otherwise: one().into() },
    )
}

/// `join j() { 1 } body`
fn join(body: Term) -> Term {
    term(body.ty, TermKind::Join { definitions: vec![definition(J, &[], one())], body: body.into() })
}

fn jump(ty: TypeId, join: DefId) -> Term {
    term(ty, TermKind::Jump { join, arguments: Vec::new() })
}

fn local(inside: Term, body: Term) -> Term {
    term(body.ty, TermKind::Local { definitions: vec![definition(G, &[], inside)], body: body.into() })
}

#[test]
fn an_error_names_the_definitions_around_it() {
    let error = check(&program(vec![definition(F, &[], local(var(N), one()))])).unwrap_err();
    assert_eq!(error.to_string(), "`n_0` is not in scope, in `g`, in `f`");
}

#[test]
fn binders_and_scope() {
    rejects(&[], bind(M, bind(N, one(), one()), var(N)), "`n_0` is not in scope");
    rejects(&[], bind(N, var(N), one()), "`n_0` is not in scope");
    rejects(&[N], bind(N, one(), one()), "`n_0` is bound twice");
    rejects(&[], bind(M, bind(N, one(), one()), bind(N, one(), one())), "`n_0` is bound twice");
    rejects(&[Var(99)], one(), "variable 99 is not in the tables");
    rejects(&[], bind(N, local(one(), one()), call(INT, G, vec![])), "`g` is not in scope");
    rejects(&[], local(one(), local(one(), one())), "`g` is defined twice");
    assert_rejected(
        check(&program(vec![definition(DefId(9), &[], one())])),
        "definition 9 is not in the tables",
    );
}

#[test]
fn types_of_terms() {
    rejects(&[], Term { ty: TypeId(99), ..one() }, "the type of a term is not in the tables");
    rejects(&[], Term { ty: LIST, ..one() }, "a literal has type `i64`, not `List`");
    rejects(&[N], Term { ty: LIST, ..var(N) }, "`n_0` has type `i64`, not `List`");
    rejects(&[], bind(XS, one(), one()), "`xs_3` has type `List`, not `i64`");
    rejects(
        &[],
        Term { ty: LIST, ..bind(N, one(), one()) },
        "the body of a `let` has type `i64`, not `List`",
    );
    rejects(&[XS], less(one(), one(), var(XS)), "a branch has type `List`, not `i64`");
    rejects(&[REAL], less(one(), var(REAL), one()), "`i64` is compared with `f64`");
    rejects(&[XS], less(var(XS), var(XS), one()), "`List` is compared with `List`");
}

#[test]
fn calls() {
    rejects(&[N], call(INT, F, vec![]), "the number of arguments of `f` is 0, not 1");
    rejects(&[XS], call(INT, F, vec![one()]), "argument 1 of `f` has type `i64`, not `List`");
    rejects(&[TO_INT], call(INT, F, vec![one()]), "argument 1 of `f` has type `i64`, not `cns i64`");
    rejects(&[], local(one(), call(LIST, G, vec![])), "a call has type `i64`, not `List`");
}

#[test]
fn labels() {
    rejects(&[TO_INT], var(TO_INT), "`to_int_9` has type `cns i64`, not `i64`");
    let label = term(INT, TermKind::Label { label: TO_LIST, body: one().into() });
    rejects(&[], label, "`to_list_10` has type `cns List`, not `cns i64`");
    rejects(
        &[N],
        term(LIST, TermKind::Goto { label: N, value: one().into() }),
        "`n_0` has type `i64`, not `cns i64`",
    );
}

#[test]
fn data() {
    rejects(&[], construct(INT, 0, vec![]), "`i64` is neither data nor codata");
    rejects(&[], construct(GET, 0, vec![]), "`Get` is not data");
    rejects(&[], construct(LIST, 2, vec![]), "`List` has no symbol 2");
    rejects(&[], construct(LIST, 1, vec![one(), one()]), "argument 2 of `Cons` has type `i64`, not `List`");
    let nil = || clause(0, &[], one());
    rejects(&[XS], case(XS, vec![nil()], None), "a symbol of `List` has no clause and no default");
    rejects(&[XS], case(XS, vec![nil(), nil()], Some(one())), "`Nil` has two clauses");
    let complete = case(XS, vec![nil(), clause(1, &[N, YS], one())], Some(one()));
    rejects(&[XS], complete, "every symbol of `List` has a clause, yet there is a default");
    rejects(
        &[XS],
        case(XS, vec![clause(1, &[N], one())], Some(one())),
        "the number of parameters of `Cons` is 1, not 2",
    );
    rejects(&[OBJECT], case(OBJECT, vec![], Some(one())), "`Get` is not data");
}

#[test]
fn codata() {
    rejects(&[], term(LIST, TermKind::New(vec![])), "`List` is not codata");
    rejects(&[], term(GET, TermKind::New(vec![])), "the clauses do not answer each symbol of `Get` in order");
    let new = term(GET, TermKind::New(vec![clause(0, &[], var(XS))]));
    rejects(&[XS], new, "parameter 1 of `get` has type `cns List`, not `cns i64`");
    let observe =
        term(LIST, TermKind::Observe { receiver: var(OBJECT).into(), symbol: 0, arguments: vec![] });
    rejects(&[OBJECT], observe, "argument 1 of `get` has type `cns List`, not `cns i64`");
}

#[test]
fn declarations() {
    let mut broken = program(vec![]);
    broken.tables.types.signature_mut(GET).symbols[0].parameters.clear();
    assert_rejected(check(&broken), "the destructor `get` does not end with a consumer");
    broken.tables.types.signature_mut(GET).symbols[0].parameters.push(Slot::consumer(TypeId(99)));
    assert_rejected(check(&broken), "type 7 mentions one that is not in the tables");
}

#[test]
fn primitives() {
    rejects(&[], primitive(INT, Primitive::Add, vec![one()]), "the number of operands of `add` is 1, not 2");
    rejects(
        &[REAL],
        primitive(INT, Primitive::Add, vec![one(), var(REAL)]),
        "operand 2 of `add` cannot have type `f64`",
    );
    rejects(
        &[CELL],
        primitive(INT, Primitive::GetRef, vec![var(CELL)]),
        "the result of `get` cannot have type `i64`",
    );
    let set = primitive(Types::UNIT, Primitive::SetRef, vec![var(CELL), one()]);
    rejects(&[CELL], set, "operand 2 of `set` cannot have type `i64`");
    let length = primitive(INT, Primitive::ArrayLength, vec![var(CELL)]);
    rejects(&[CELL], length, "operand 1 of `array_len` cannot have type `Ref[List]`");
    let forcing = |ty| primitive(ty, Primitive::GetForcing, vec![]);
    rejects(&[], forcing(CONT), "`Cont` cannot be the list of running `Lazy`s");
    rejects(
        &[],
        bind(XS, forcing(LIST), forcing(Types::UNIT)),
        "the list of running `Lazy`s has type `Unit`, not `List`",
    );
}

#[test]
fn join_points() {
    assert_eq!(check(&program(vec![definition(F, &[], join(bind(XS, jump(LIST, J), one())))])), Ok(()));
    rejects(&[], join(call(INT, J, vec![])), "`j` is called, but is a join point");
    rejects(&[], jump(INT, F), "`f` is jumped to, but is no join point");
    rejects(&[], join(jump(LIST, J)), "a join point has type `i64`, not `List`");
    let new = term(GET, TermKind::New(vec![clause(0, &[], jump(INT, J))]));
    let observe = term(INT, TermKind::Observe { receiver: new.into(), symbol: 0, arguments: vec![] });
    for body in [observe, local(jump(INT, J), one()), bind(OBJECT, jump(GET, J), one())] {
        rejects(&[], join(body), "the jump to `j` leaves a body that runs later");
    }
}

#[test]
fn entries_and_stops() {
    let main = |parameters: &[Var], body| program(vec![definition(MAIN, parameters, body)]);
    let done = |arguments| stop(Stop::Done, arguments);
    assert_eq!(check(&main(&[N], done(vec![var(N)]))), Ok(()));
    assert_rejected(
        check(&main(&[TO_INT], done(vec![one()]))),
        "the entry `main` passes `cns i64`, which is a label",
    );
    assert_rejected(check(&main(&[], done(vec![]))), "the number of arguments of `done` is 0, not 1");
    assert_rejected(
        check(&main(&[], less(one(), one(), done(vec![one()])))),
        "the entry `main` can yield a value",
    );
    assert_rejected(check(&main(&[], call(INT, MAIN, vec![]))), "the entry `main` is called");
    let mut twins = main(&[], done(vec![one()]));
    twins.entries.extend_from_within(..);
    assert_rejected(check(&twins), "two entries are named `main`");
    rejects(&[], done(vec![one()]), "`done` delivers the results of no entry");
    rejects(&[], stop(Stop::Trap(Trap::Exit, None), vec![]), "the number of arguments of `exit` is 0, not 1");
    rejects(&[], stop(TRAP, vec![one()]), "the number of arguments of `division by zero` is 1, not 0");
}
