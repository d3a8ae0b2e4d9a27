//! What the checker of CoreR rejects.

use crate::fixture::*;
use fun_compiler::core_r::{Clause, Definition, End, Program, Statement, Step, check};
use fun_compiler::ir::{Comparison, DefId, IrError, Literal, Primitive, Var};

fn verdict(id: DefId, parameters: &[Var], returns: bool, body: Statement) -> Result<(), IrError> {
    let definitions = vec![Definition { id, parameters: parameters.to_vec(), returns, body }];
    check(&Program { tables: tables(CONT), definitions, entries: entries([id].into_iter()) })
}

/// Checks `body` in `def f(n, xs, heap)`.
#[track_caller]
fn rejects(body: impl Into<Statement>, message: &str) {
    assert_rejected(verdict(F, &[N, XS, HEAP], true, body.into()), message);
}

fn trap() -> Statement {
    End::Stop { stop: TRAP, arguments: Vec::new() }.into()
}

fn only(step: Step) -> Statement {
    Statement { steps: vec![step], ..trap() }
}

#[test]
fn steps() {
    rejects(only(Step::Literal { var: YS, literal: Literal::Int(1) }), "`ys_4` has type `List`, not `i64`");
    rejects(only(Step::Literal { var: N, literal: Literal::Int(1) }), "`n_0` is bound twice");
    let primitive = |var, primitive, operand| {
        only(Step::Primitive { var, primitive, site: None, arguments: vec![operand] })
    };
    rejects(primitive(CELL, Primitive::NewRef, HEAP), "`ref` works on a consumer");
    rejects(primitive(CELL, Primitive::NewRef, N), "the result of `ref` cannot have type `Ref[List]`");
    let bind =
        |var, symbol, arguments: &[Var]| only(Step::Let { var, symbol, arguments: arguments.to_vec() });
    rejects(bind(OBJECT, 0, &[HEAP]), "`let` is on the wrong side of its type: `Get`");
    rejects(bind(YS, 1, &[N, YS]), "`ys_4` is not in scope");
    rejects(bind(YS, 1, &[XS, N]), "argument 1 of `Cons` has type `List`, not `i64`");
}

#[test]
fn closures() {
    let new = |var, clauses| only(Step::New { var, clauses });
    let get = |parameter, body| vec![Clause { symbol: 0, parameters: vec![parameter], body }];
    rejects(new(YS, vec![]), "`new` is on the wrong side of its type: `List`");
    rejects(new(OBJECT, vec![]), "the clauses do not answer each symbol of `Get` in order");
    rejects(new(OBJECT, get(M, trap())), "parameter 1 of `get` has type `i64`, not `cns Cont`");
    let itself = End::Invoke { var: OBJECT, symbol: 0, arguments: vec![INNER] };
    rejects(new(OBJECT, get(INNER, itself.into())), "`object_5` is not in scope");
}

#[test]
fn ends() {
    let switch = |var| End::Switch { var, clauses: vec![], default: None };
    rejects(switch(HEAP), "`switch` is on the wrong side of its type: `cns Cont`");
    rejects(switch(XS), "a symbol of `List` has no clause and no default");
    rejects(
        End::Invoke { var: XS, symbol: 0, arguments: vec![] },
        "`invoke` is on the wrong side of its type: `List`",
    );
    rejects(
        End::Invoke { var: HEAP, symbol: 0, arguments: vec![XS] },
        "argument 1 of `Ret` has type `List`, not `i64`",
    );
    rejects(End::Call { definition: F, arguments: vec![N] }, "the number of arguments of `f` is 1, not 3");
    rejects(
        End::Stop { stop: TRAP, arguments: vec![N] },
        "the number of arguments of `division by zero` is 1, not 0",
    );
    let (then, otherwise) = (trap().into(), trap().into());
    rejects(
        End::If { comparison: Comparison::Less, operands: [XS, N], then, otherwise },
        "`List` is compared with `i64`",
    );
}

#[test]
fn definitions() {
    assert_rejected(verdict(F, &[TO_INT], true, trap()), "`to_int_9` consumes the primitive type `i64`");
    assert_rejected(verdict(F, &[HEAP, N], true, trap()), "the last parameter is no return continuation");
    assert_rejected(verdict(MAIN, &[], true, trap()), "an entry has a return continuation");
    assert_rejected(
        verdict(MAIN, &[HEAP], false, trap()),
        "the entry `main` passes `cns Cont`, which is a label",
    );
    let group = [(G, vec![INNER], true), (J, vec![], false)];
    let group = group.map(|(id, parameters, returns)| Definition { id, parameters, returns, body: trap() });
    rejects(only(Step::Local(group.into())), "a group mixes join points and definitions that return");
}
