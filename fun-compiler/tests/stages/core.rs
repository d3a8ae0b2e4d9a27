//! What the checker of Core and CoreV rejects.

use crate::fixture::*;
use fun_compiler::core::{
    AnyArgument, Argument, Clause, Consumer, Definition, Producer, Program, Statement, check,
};
use fun_compiler::ir::{Comparison, DefId, IrError, Literal, Primitive, Side, Var};

/// An argument of either language.
trait FromName: AnyArgument {
    fn name(var: Var) -> Self;
}

impl FromName for Var {
    fn name(var: Var) -> Self {
        var
    }
}

impl FromName for Argument {
    fn name(var: Var) -> Self {
        match VARIABLES[var.0 as usize].1.side {
            Side::Producer => Self::Producer(Producer::Variable(var)),
            Side::Consumer => Self::Consumer(Consumer::Covariable(var)),
        }
    }
}

fn verdict<A: AnyArgument>(definition: Definition<A>) -> Result<(), IrError> {
    check(&Program {
        tables: tables(INT),
        entries: entries([definition.id].into_iter()),
        definitions: vec![definition],
    })
}

fn definition<A>(id: DefId, parameters: &[Var], returns: bool, body: Statement<A>) -> Definition<A> {
    Definition { id, parameters: parameters.to_vec(), returns, body }
}

/// Checks `body` in `def f(n, xs, object, to_int)`.
#[track_caller]
fn rejects<A: AnyArgument>(body: Statement<A>, message: &str) {
    assert_rejected(verdict(definition(F, &[N, XS, OBJECT, TO_INT], true, body)), message);
}

fn trap<A>() -> Statement<A> {
    Statement::Stop { stop: TRAP, arguments: Vec::new() }
}

fn names<A: FromName>(vars: &[Var]) -> Vec<A> {
    vars.iter().copied().map(A::name).collect()
}

fn primitive<A: FromName>(primitive: Primitive, operands: &[Var], consumer: Consumer<A>) -> Statement<A> {
    Statement::Primitive { primitive, site: None, arguments: names(operands), consumer }
}

fn every_rule<A: FromName>() {
    use {Consumer::*, Producer::*, Statement::Cut};
    let rejects = rejects::<A>;
    let result = || Covariable(TO_INT);
    rejects(Cut(Variable(XS), result()), "the producer of a cut has type `List`, not `i64`");
    rejects(Cut(Variable(TO_INT), result()), "`to_int_9` has type `cns i64`, not `i64`");
    rejects(Cut(Variable(N), Covariable(N)), "`n_0` has type `i64`, not `cns i64`");
    rejects(Cut(Mu(M, trap().into()), result()), "`m_1` has type `i64`, not `cns i64`");
    rejects(
        Cut(Variable(XS), MuTilde(TO_LIST, trap().into())),
        "`to_list_10` has type `cns List`, not `List`",
    );
    rejects(Cut(Mu(TO_LIST, trap().into()), Covariable(TO_LIST)), "`to_list_10` is not in scope");
    rejects(Cut(Variable(N), MuTilde(N, trap().into())), "`n_0` is bound twice");

    let construct =
        |ty, symbol, arguments: &[Var]| Cut(Construct { ty, symbol, arguments: names(arguments) }, result());
    rejects(construct(GET, 0, &[TO_INT]), "`Get` is not data");
    rejects(construct(LIST, 1, &[N]), "the number of arguments of `Cons` is 1, not 2");
    let destruct = |ty, arguments: &[Var]| {
        Cut(Variable(OBJECT), Destruct { ty, symbol: 0, arguments: names(arguments) })
    };
    rejects(destruct(LIST, &[]), "`List` is not codata");
    rejects(destruct(GET, &[N]), "argument 1 of `get` has type `i64`, not `cns i64`");
    let cocase = |ty, clauses| Cut(Cocase { ty, clauses }, result());
    rejects(cocase(LIST, vec![]), "`List` is not codata");
    rejects(cocase(GET, vec![]), "the clauses do not answer each symbol of `Get` in order");
    let clause = Clause { symbol: 0, parameters: vec![TO_LIST], body: trap() };
    rejects(cocase(GET, vec![clause]), "parameter 1 of `get` has type `cns List`, not `cns i64`");
    let case = |ty| Cut(Variable(XS), Case { ty, clauses: vec![], default: None });
    rejects(case(GET), "`Get` is not data");
    rejects(case(LIST), "a symbol of `List` has no clause and no default");

    rejects(primitive(Primitive::NewRef, &[TO_INT], result()), "an operand of `ref` is a consumer");
    rejects(
        primitive(Primitive::IntToFloat, &[N], result()),
        "the result of `to_f64` cannot have type `i64`",
    );
    let eager = primitive::<A>(Primitive::GetRef, &[CELL], MuTilde(OBJECT, trap().into()));
    assert_rejected(
        verdict(definition(F, &[CELL], false, eager)),
        "`μ̃` binds the codata `object_5` outside a cut",
    );
    let (comparison, operands) = (Comparison::Equal, [N, XS].map(A::name).into());
    rejects(
        Statement::If { comparison, operands, then: trap().into(), otherwise: trap().into() },
        "`i64` is compared with `List`",
    );
    rejects(
        Statement::Call { definition: F, arguments: names(&[N]) },
        "the number of arguments of `f` is 1, not 4",
    );
    rejects(
        Statement::Stop { stop: TRAP, arguments: names(&[N]) },
        "the number of arguments of `division by zero` is 1, not 0",
    );

    let definitions = vec![definition(G, &[TO_LIST], true, trap()), definition(J, &[], false, trap())];
    rejects(
        Statement::Local { definitions, body: trap().into() },
        "a group mixes join points and definitions that return",
    );
    assert_rejected(
        verdict::<A>(definition(F, &[N], true, trap())),
        "the last parameter is no return continuation",
    );
    assert_rejected(verdict::<A>(definition(MAIN, &[], true, trap())), "an entry has a return continuation");
    assert_rejected(
        verdict::<A>(definition(MAIN, &[TO_INT], false, trap())),
        "the entry `main` passes `cns i64`, which is a label",
    );
}

#[test]
fn core() {
    every_rule::<Argument>();
    let arguments = vec![Argument::Producer(Producer::Literal(Literal::Float(1.0)))];
    let nested = Producer::Construct { ty: CONT, symbol: 0, arguments };
    let call = Statement::Call { definition: F, arguments: vec![Argument::Producer(nested)] };
    rejects(call, "argument 1 of `Ret` has type `f64`, not `i64`");
}

#[test]
fn core_v() {
    every_rule::<Var>();
    rejects(Statement::Call { definition: F, arguments: vec![M] }, "`m_1` is not in scope");
}
