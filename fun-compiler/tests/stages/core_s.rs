//! What the checkers of CoreS and AxCut reject. Each program is given to both.

use crate::fixture::*;
use fun_compiler::axcut;
use fun_compiler::core_s::{
    Callee, Clause, Definition, End, Exit, Place, Places, Program, Statement, Step, Transfer, check,
};
use fun_compiler::ir::{Comparison, DefId, Literal, Primitive, Stop, Var};

/// The destructor `get` is of tier 2.
fn program(definitions: Vec<Definition>) -> Program {
    let variables = VARIABLES.iter().map(|&(_, _, place)| place).collect();
    let places = Places {
        variables,
        destructors: [((GET, 0), vec![Place::Return])].into_iter().collect(),
        ..Places::default()
    };
    Program {
        tables: tables(CONT),
        places,
        entries: entries(definitions.iter().map(|item| item.id)),
        definitions,
    }
}

#[track_caller]
fn both_reject(program: Program, message: &str) {
    assert_rejected(check(&program), message);
    assert_rejected(axcut::check(&axcut::collapse(program)), message);
}

/// `def f(parameters) { body }`, beside a `def g(callee…)` that traps.
fn pair(callee: &[Var], parameters: &[Var], body: Statement) -> Program {
    program(vec![definition(F, parameters, body), definition(G, callee, trap())])
}

#[track_caller]
fn rejects(parameters: &[Var], body: Statement, message: &str) {
    both_reject(pair(&[], parameters, body), message);
}

#[track_caller]
fn accepts(program: Program) {
    assert_eq!(check(&program), Ok(()));
    assert_eq!(axcut::check(&axcut::collapse(program)), Ok(()));
}

fn definition(id: DefId, parameters: &[Var], body: Statement) -> Definition {
    Definition { id, parameters: parameters.to_vec(), body }
}

fn end(end: End) -> Statement {
    Statement { steps: Vec::new(), end }
}

fn then(step: Step, mut rest: Statement) -> Statement {
    rest.steps.insert(0, step);
    rest
}

fn trap() -> Statement {
    end(End::Stop { stop: TRAP, arguments: Vec::new() })
}

fn substitute(copies: &[(Var, Var)], drops: &[Var], rest: Statement) -> Statement {
    then(Step::Substitute { copies: copies.to_vec(), drops: drops.to_vec() }, rest)
}

fn bind(var: Var, symbol: usize, arguments: &[Var], rest: Statement) -> Statement {
    then(Step::Let { var, symbol, arguments: arguments.to_vec() }, rest)
}

fn primitive(var: Var, primitive: Primitive, arguments: &[Var], rest: Statement) -> Statement {
    then(Step::Primitive { var, primitive, site: None, arguments: arguments.to_vec() }, rest)
}

/// `new var = (captures) { symbol(parameter) ⇒ inside }; trap`
fn new(var: Var, captures: &[(Var, Var)], parameter: Var, inside: Statement) -> Statement {
    let clauses = vec![Clause { symbol: 0, parameters: vec![parameter], body: inside }];
    then(Step::New { var, captures: captures.to_vec(), clauses }, trap())
}

fn join(environment: &[Var], parameters: &[Var], inside: Statement, rest: Statement) -> Statement {
    then(
        Step::Join {
            environment: environment.to_vec(),
            definitions: vec![definition(J, parameters, inside)],
        },
        rest,
    )
}

fn jump(arguments: &[Var]) -> Statement {
    end(End::Jump { join: J, arguments: arguments.to_vec() })
}

fn transfer(id: DefId, arguments: &[Var]) -> Statement {
    end(End::Transfer(Transfer { callee: Callee::Definition(id), arguments: arguments.to_vec() }))
}

fn invoke(var: Var, argument: Var) -> Statement {
    end(End::Transfer(Transfer { callee: Callee::Invoke { var, symbol: 0 }, arguments: vec![argument] }))
}

/// `push g(arguments) frame label { Ret(m) ⇒ after }`
fn push(arguments: &[Var], label: Var, after: Statement) -> Statement {
    let exits = vec![Exit { label, clauses: vec![Clause { symbol: 0, parameters: vec![M], body: after }] }];
    end(End::Push { call: Transfer { callee: Callee::Definition(G), arguments: arguments.to_vec() }, exits })
}

fn branch(operands: [Var; 2], then: Statement, otherwise: Statement) -> Statement {
    end(End::If { comparison: Comparison::Less, operands, then: then.into(), otherwise: otherwise.into() })
}

fn switch(var: Var, default: Option<Statement>) -> Statement {
    end(End::Switch { var, clauses: Vec::new(), default: default.map(Box::new) })
}

#[test]
fn frames_and_join_points_have_their_notation() {
    let finish = substitute(&[], &[XS], invoke(RETURN, N));
    let call = substitute(&[(YS, XS)], &[YS], push(&[RETURN, STACK], STACK, jump(&[M])));
    let program = pair(&[EITHER, INNER], &[XS, RETURN], join(&[XS], &[N], finish, call));
    accepts(program.clone());
    insta::assert_snapshot!("CoreS", fun_compiler::core_s::print(&program), "frames and join points");
    insta::assert_snapshot!("AxCut", axcut::print(&axcut::collapse(program)), "frames and join points");
}

#[test]
fn axcut_has_no_codata() {
    assert_rejected(axcut::check(&axcut::Program(program(vec![]))), "`Get` is codata, not a signature");
}

#[test]
fn types() {
    rejects(&[TO_INT], trap(), "`to_int_9` consumes the primitive type `i64`");
    rejects(
        &[],
        then(Step::Literal { var: REAL, literal: Literal::Int(1) }, trap()),
        "`real_2` has type `f64`, not `i64`",
    );
    rejects(&[N], substitute(&[(REAL, N)], &[], trap()), "`real_2` has type `f64`, not `i64`");
    rejects(&[N], new(OBJECT, &[(REAL, N)], INNER, trap()), "`real_2` has type `f64`, not `i64`");
    rejects(
        &[N],
        primitive(M, Primitive::IntToFloat, &[N], trap()),
        "the result of `to_f64` cannot have type `i64`",
    );
    rejects(&[N, REAL], branch([N, REAL], trap(), trap()), "`i64` is compared with `f64`");
    rejects(&[N], bind(HEAP, 0, &[N], trap()), "`let` is on the wrong side of its type: `cns Cont`");
    rejects(&[N], bind(XS, 1, &[N], trap()), "the number of arguments of `Cons` is 1, not 2");
    rejects(&[], new(XS, &[], N, trap()), "`new` is on the wrong side of its type: `List`");
    rejects(&[], new(TO_LIST, &[], N, trap()), "the clauses do not answer each symbol of `List` in order");
    rejects(&[], new(HEAP, &[], REAL, trap()), "parameter 1 of `Ret` has type `f64`, not `i64`");
    rejects(&[HEAP], switch(HEAP, None), "`switch` is on the wrong side of its type: `cns Cont`");
    rejects(&[XS], switch(XS, None), "a symbol of `List` has no clause and no default");
    rejects(&[XS, N], invoke(XS, N), "`invoke` is on the wrong side of its type: `List`");
    rejects(&[REAL, RETURN], invoke(RETURN, REAL), "argument 1 of `Ret` has type `f64`, not `i64`");
    rejects(&[N], transfer(G, &[N]), "the number of arguments of `g` is 1, not 0");
}

#[test]
fn a_counted_variable_is_used_up_once() {
    let again = || substitute(&[], &[XS], trap());
    let uses = [
        substitute(&[], &[XS], again()),
        bind(YS, 1, &[N, XS], again()),
        primitive(CELL, Primitive::NewRef, &[XS], again()),
        switch(XS, Some(again())),
        new(OBJECT, &[(XS, XS), (YS, XS)], INNER, trap()),
        substitute(&[], &[XS], substitute(&[(YS, XS)], &[], trap())),
        join(&[], &[], again(), trap()),
    ];
    for body in uses {
        rejects(&[N, XS], body, "`xs_3` is used, but no longer held");
    }
    accepts(pair(&[], &[N, XS], branch([N, N], again(), again())));
    accepts(pair(&[], &[XS], substitute(&[(YS, XS)], &[XS, YS], transfer(G, &[]))));
    rejects(&[N], substitute(&[], &[N], trap()), "`n_0` is dropped, but not counted");
}

#[test]
fn nothing_counted_is_left_behind() {
    rejects(&[XS, YS], transfer(G, &[]), "a transfer leaves `xs_3`, `ys_4` behind");
    let dropping = substitute(&[], &[XS], transfer(G, &[]));
    rejects(&[N, XS], branch([N, N], dropping, transfer(G, &[])), "a transfer leaves `xs_3` behind");
    rejects(
        &[CELL, XS],
        primitive(UNIT, Primitive::SetRef, &[CELL, XS], transfer(G, &[])),
        "a transfer leaves `cell_7`, `unit_8` behind",
    );
    rejects(
        &[XS, N],
        new(OBJECT, &[(XS, XS), (N, N)], INNER, invoke(INNER, N)),
        "a transfer leaves `xs_3` behind",
    );
    both_reject(
        pair(&[INNER], &[XS, RETURN], push(&[STACK], STACK, invoke(RETURN, M))),
        "a transfer leaves `xs_3` behind",
    );
    let done = end(End::Stop { stop: Stop::Done, arguments: vec![N] });
    both_reject(program(vec![definition(MAIN, &[N], bind(XS, 0, &[], done))]), "`done` leaves `xs_3` behind");
}

#[test]
fn a_closure_sees_only_its_captures() {
    rejects(&[N], new(OBJECT, &[], INNER, invoke(INNER, N)), "`n_0` is not in scope");
    rejects(&[N], new(OBJECT, &[(M, N), (M, N)], INNER, trap()), "`m_1` is bound twice");
    rejects(
        &[],
        join(&[], &[], trap(), new(OBJECT, &[], INNER, jump(&[]))),
        "the jump to `j` leaves a body that runs later",
    );
}

#[test]
fn join_points() {
    let dropping = |rest| substitute(&[], &[XS], rest);
    accepts(pair(&[], &[XS, N, RETURN], join(&[XS], &[], dropping(invoke(RETURN, N)), jump(&[]))));
    rejects(&[XS], join(&[], &[], trap(), jump(&[])), "a jump leaves `xs_3` behind");
    rejects(
        &[XS],
        join(&[XS], &[], trap(), dropping(jump(&[]))),
        "a jump does not hold `xs_3`, which is in the environment",
    );
    rejects(&[N], join(&[N], &[], trap(), trap()), "`n_0` is uncounted or repeated in an environment");
    rejects(&[XS], join(&[XS, XS], &[], trap(), trap()), "`xs_3` is uncounted or repeated in an environment");
    rejects(&[], join(&[XS], &[], trap(), trap()), "`xs_3` is not in scope");
    rejects(&[], join(&[], &[], trap(), transfer(J, &[])), "`j` is called, but is a join point");
    rejects(&[STACK], join(&[], &[HEAP], trap(), jump(&[STACK])), "`stack_14` is `Stack`, not `Heap`");
}

#[test]
fn places_fit_types() {
    let moved = |var, place| {
        let mut program = pair(&[], &[var], trap());
        program.places.variables[var] = place;
        program
    };
    both_reject(moved(N, Place::Heap), "`n_0` of type `i64` cannot be `Heap`");
    both_reject(moved(XS, Place::Plain), "`xs_3` of type `List` cannot be `Plain`");
    both_reject(moved(BOXED, Place::Stack), "`boxed_6` of type `Held` cannot be `Stack`");
    both_reject(moved(TO_LIST, Place::Either), "`to_list_10` of type `cns List` cannot be `Either`");
    let not_last = "`return_12` is `Return`, but not the last parameter of a routine";
    rejects(&[RETURN, N], trap(), not_last);
    rejects(&[], join(&[], &[RETURN], trap(), trap()), not_last);

    let mut program = pair(&[], &[], new(OBJECT, &[], INNER, trap()));
    program.places.destructors.insert((GET, 0), Vec::new());
    both_reject(program.clone(), "the places of `get` are not one for each parameter");
    program.places.variables.push(Place::Plain);
    both_reject(program, "the places are not one for each variable");
}

#[test]
fn only_heap_continuations_are_stored() {
    accepts(pair(&[], &[HEAP], bind(BOXED, 0, &[HEAP], trap())));
    for (var, start) in [
        (RETURN, "`return_12` is `Return`"),
        (STACK, "`stack_14` is `Stack`"),
        (EITHER, "`either_16` is `Either`"),
    ] {
        let message = format!("{start}, and cannot be stored or captured");
        rejects(&[var], bind(BOXED, 0, &[var], trap()), &message);
        rejects(&[var], new(OBJECT, &[(var, var)], INNER, trap()), &message);
        let clauses = vec![Clause { symbol: 0, parameters: vec![var], body: trap() }];
        rejects(&[BOXED], end(End::Switch { var: BOXED, clauses, default: None }), &message);
    }
    rejects(&[], new(STACK, &[], N, trap()), "`stack_14` is `Stack`, and cannot be stored or captured");
}

#[test]
fn arguments_have_the_places_of_their_parameters() {
    for (argument, parameter) in [(RETURN, OTHER), (RETURN, EITHER), (STACK, EITHER), (HEAP, EITHER)] {
        let parameters = if argument == RETURN { vec![RETURN] } else { vec![argument, RETURN] };
        accepts(pair(&[parameter, INNER], &parameters, transfer(G, &[argument, RETURN])));
    }
    both_reject(
        pair(&[STACK, INNER], &[HEAP, RETURN], transfer(G, &[HEAP, RETURN])),
        "`heap_11` is `Heap`, not `Stack`",
    );
    both_reject(pair(&[HEAP], &[EITHER], transfer(G, &[EITHER])), "`either_16` is `Either`, not `Heap`");
    rejects(&[], new(OBJECT, &[], HEAP, trap()), "`heap_11` is `Heap`, not `Return`");
    rejects(&[EITHER], substitute(&[(HEAP, EITHER)], &[], trap()), "`heap_11` is `Heap`, not `Either`");
}

#[test]
fn tiers() {
    accepts(pair(&[], &[N, HEAP, RETURN], invoke(HEAP, N)));
    accepts(pair(&[INNER], &[HEAP], push(&[STACK], STACK, invoke(HEAP, M))));
    rejects(&[RETURN], transfer(G, &[]), "tier 2 transfers to tier 3");
    let mut observer = pair(&[], &[OBJECT, HEAP, RETURN], invoke(OBJECT, HEAP));
    observer.places.destructors.insert((GET, 0), vec![Place::Heap]);
    both_reject(observer, "tier 2 transfers to tier 3");
    both_reject(pair(&[INNER], &[HEAP], transfer(G, &[HEAP])), "`heap_11` is `Heap`, not `Return`");
    rejects(&[OBJECT, STACK, RETURN], invoke(OBJECT, STACK), "`stack_14` is `Stack`, not `Return`");
    let done = definition(F, &[N, RETURN], end(End::Stop { stop: Stop::Done, arguments: vec![N] }));
    both_reject(program(vec![definition(MAIN, &[], trap()), done]), "`done` is in tier 2");
}

#[test]
fn pushes() {
    let mut unanswered = push(&[STACK], STACK, trap());
    if let End::Push { exits, .. } = &mut unanswered.end {
        exits[0].clauses.clear();
    }
    both_reject(pair(&[INNER], &[], unanswered), "the clauses do not answer each symbol of `Cont` in order");
    both_reject(pair(&[EITHER], &[], push(&[STACK], STACK, trap())), "a push calls tier 3");
    both_reject(
        pair(&[INNER], &[RETURN], push(&[RETURN], STACK, trap())),
        "the last argument of a push is not its first exit",
    );
    both_reject(pair(&[INNER], &[], push(&[HEAP], HEAP, trap())), "`heap_11` is `Heap`, not `Stack`");
    both_reject(pair(&[INNER], &[], push(&[STACK], STACK, invoke(STACK, M))), "`stack_14` is not in scope");
    both_reject(
        pair(&[YS, INNER], &[XS], push(&[XS, STACK], STACK, switch(XS, Some(trap())))),
        "`xs_3` is used, but no longer held",
    );
}
