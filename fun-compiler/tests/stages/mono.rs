//! What the checker of monomorphic Fun rejects: the front end's output, with one thing changed.

use crate::support::compile;
use fun_compiler::ir::{Side, TypeId};
use fun_compiler::mono::{Argument, Literal, Pattern, Program, Term, TermKind, Type, check};

const DECLARATIONS: &str = "
    data Shape { Dot, Box(size: i64, filled: bool), Exit(k: cns i64) }
    codata Get { at(n: i64): i64 }
    exception Odd
    def twice(n: i64): i64 { n + n }
    def leave(k: cns i64): i64 { goto k (1) }";

/// Compiles a `main` with `body` and changes the program. The message is compared without the numbers of variables.
#[track_caller]
fn rejects_program(body: &str, change: impl FnOnce(&mut Program), message: &str) {
    let mut program =
        Program::clone(&compile(&format!("{DECLARATIONS} def main(n: i64): i64 {{ {body} }}")).program);
    assert_eq!(check(&program), Ok(()));
    change(&mut program);
    let found = check(&program).expect_err("the program is broken").message;
    let without_number = |part| str::rsplit_once(part, '_').map_or(part, |(name, _)| name);
    assert_eq!(found.split('`').map(without_number).collect::<Vec<_>>().join("`"), message);
}

/// Changes the parts of `main`'s body, which match the pattern.
macro_rules! rejects {
    ($body:literal, $kind:pat => $change:expr, $message:literal) => {{
        use TermKind::*;
        let change = |program: &mut Program| {
            let $kind = &mut body(program).kind else { panic!("`{}` is another term", $body) };
            $change;
        };
        rejects_program($body, change, $message);
    }};
}

fn body(program: &mut Program) -> &mut Term {
    let main = program.exports[0].definition;
    &mut program.definitions.iter_mut().find(|definition| definition.id == main).unwrap().body
}

fn second(arguments: &mut [Argument]) -> &mut Term {
    let Argument::Term(term) = &mut arguments[1] else { panic!("the argument is a label") };
    term
}

#[test]
fn tables() {
    let error = |change: fn(&mut Program)| {
        let mut program = Program::clone(&compile("def main(): i64 { 1 }").program);
        let next = program.types.len();
        change(&mut program);
        check(&program).unwrap_err().message.replace(&format!("type {next} "), "type N ")
    };
    assert_eq!(error(|program| _ = program.types.push(Type::Int)), "type N repeats another");
    assert_eq!(
        error(|program| _ = program.types.push(Type::Ref(TypeId(99)))),
        "type N mentions one that is not in the tables"
    );
    assert_eq!(error(|program| program.exception = body(program).ty), "`i64` is not data");
    assert_eq!(error(|program| body(program).ty = TypeId(99)), "the type of a term is not in the tables");
}

#[test]
fn exports() {
    rejects_program(
        "1",
        |program| program.exports.extend_from_within(..),
        "the export `main` repeats a name or a definition",
    );
    let export_other = |program: &mut Program| {
        let other = program
            .definitions
            .iter()
            .find(|definition| program.titles[definition.id].name.starts_with("leave"));
        program.exports[0].definition = other.unwrap().id;
    };
    rejects_program(
        "label k { leave(k) }",
        export_other,
        "the export `main` passes `cns i64`, which cannot cross",
    );
}

#[test]
fn scope_and_sides() {
    rejects!("let x = 1; x", Let { pattern, .. } => *pattern = Pattern::Wildcard, "`x` is not in scope");
    rejects!("let x = 1; let y = 2; x", Let { bound, body, .. } => *bound = body.clone(), "`x` is not in scope");
    rejects!("if n < 0 { let x = 1; x } else { 2 }", If { then, otherwise, .. } => *otherwise = then.clone(), "`x` is bound twice");
    rejects!("def go() { 1 } go()", Local { definitions, .. } => definitions.clear(), "`go` is not in scope");
    rejects!("label k { 1 }", Label { label, body } => body.kind = Variable(*label), "`k` has type `cns i64`, not `i64`");
    let make_value = |program: &mut Program| {
        let TermKind::Label { label, .. } = body(program).kind else { panic!("the body is no label") };
        program.variables[label].slot.side = Side::Producer;
    };
    rejects_program("label k { 1 }", make_value, "`k` has type `i64`, not `cns i64`");
    let take_label = |program: &mut Program| {
        program
            .variables
            .values_mut()
            .filter(|binding| binding.name == "x")
            .for_each(|binding| binding.slot.side = Side::Consumer);
    };
    rejects_program("(|x| 1)(2)", take_label, "a closure takes a label");
}

#[test]
fn types_of_terms() {
    use fun_compiler::mono::Literal::Bool;
    rejects!("1", Literal(literal) => *literal = Bool(true), "a literal has type `i64`, not `bool`");
    rejects!("if true { 1 } else { 2 }", If { condition, then, .. } => *condition = then.clone(), "a condition has type `i64`, not `bool`");
    rejects!("if true { 1 } else { 2 }", If { condition, then, .. } => *then = condition.clone(), "a branch has type `bool`, not `i64`");
    rejects!("let _ = true; 1", Let { bound, body, .. } => *body = bound.clone(), "the body of a `let` has type `bool`, not `i64`");
    rejects!("let _ = (1, 2); 1", Let { bound, .. } => bound.kind = Tuple(vec![]), "a tuple has type `(i64, i64)`, not `()`");
    rejects!("let _ = lazy { true }; 1", Let { bound, body, .. } => bound.kind = Lazy(body.clone()), "a `lazy` has type `Lazy[bool]`, not `Lazy[i64]`");
    rejects!("let _ = || 1; 1", Let { bound, body, .. } => bound.ty = body.ty, "a closure has type `i64`, not `fn() -> i64`");
    rejects!("let _ = Dot; 1", Let { bound, body, .. } => bound.ty = body.ty, "`i64` is not data");
    rejects!("let _ = new { at(m) => m }; 1", Let { bound, body, .. } => bound.ty = body.ty, "`i64` is not codata");
    rejects!("let _ = range(0, 1); 1", Let { bound, body, .. } => bound.ty = body.ty, "a call has type `List[i64]`, not `i64`");
}

#[test]
fn arguments() {
    rejects!("twice(1)", Call { arguments, .. } => arguments.clear(), "the number of arguments of `twice` is 0, not 1");
    rejects!("(|x| x)(1)", Apply { arguments, .. } => arguments.clear(), "what is applied has type `fn(i64) -> i64`, not `fn() -> i64`");
    rejects!("new { at(m) => m }.at(1)", Observe { arguments, .. } => arguments.clear(), "the number of arguments of `at` is 0, not 1");
    rejects!("new { at(m) => m }.at(1)", Observe { destructor, .. } => *destructor = 1, "`Get` has no destructor 1");
    rejects!("new { at(m) => m }.at(1)", Observe { receiver, .. } => receiver.kind = New(vec![]), "a `new` does not have one clause for each destructor");
    rejects!("let _ = Dot; 1", Let { bound, .. } => bound.kind = Construct { constructor: 3, arguments: vec![] }, "`Shape` has no constructor 3");
    rejects!(
        "let _ = Box(1, true); 1",
        Let { bound, body, .. } => if let Construct { arguments, .. } = &mut bound.kind { *second(arguments) = Term::clone(body) },
        "argument 2 of `Box` has type `i64`, not `bool`"
    );
}

#[test]
fn control() {
    rejects!("let _ = true; exit 1", Let { bound, body, .. } => if let Exit { status, .. } = &mut body.kind { *status = bound.clone() }, "a status has type `bool`, not `i64`");
    let raise_truth = |program: &mut Program| {
        let Type::Data { name, .. } = &mut program.types[program.exception] else {
            panic!("exceptions are no data")
        };
        *name = "Exception".to_owned();
        let TermKind::Let { bound, body, .. } = &mut body(program).kind else {
            panic!("the body is no `let`")
        };
        body.kind = TermKind::Raise(bound.clone());
    };
    rejects_program("let _ = true; 1", raise_truth, "what is raised has type `bool`, not `Exception`");
    rejects!("try { 1 } catch { _ if true => 2 }", Try { body, arms } => arms[0].guard = Some(Term::clone(body)), "a guard has type `i64`, not `bool`");
    rejects!("try { 1 } catch { _ if true => 2 }", Try { arms, .. } => arms[0].body = arms[0].guard.take().unwrap(), "an arm has type `bool`, not `i64`");
    rejects!("try { 1 } catch { _ if true => 2 }", Try { body, arms } => **body = arms[0].guard.take().unwrap(), "the body of a `try` has type `bool`, not `i64`");
}

#[test]
fn builtins() {
    use fun_compiler::mono::Builtin::Sqrt;
    rejects!("n + 1", Builtin { arguments, .. } => arguments.truncate(1), "`Add` cannot have type `fn(i64) -> i64`");
    rejects!("-n", Builtin { builtin, .. } => *builtin = Sqrt, "`Sqrt` cannot have type `fn(i64) -> i64`");
    rejects!("n / n", Builtin { site, .. } => *site = None, "`Divide` at `i64` can trap, but has no site");
}

#[test]
fn patterns() {
    let matching = |scrutinee: &str, pattern: Pattern, message: &str| {
        let change = |program: &mut Program| {
            let TermKind::Match { arms, .. } = &mut body(program).kind else {
                panic!("the body is no match")
            };
            arms[0].pattern = pattern;
        };
        rejects_program(&format!("({scrutinee}).case {{ _ => 1 }}"), change, message);
    };
    let construct = |constructor, fields| Pattern::Construct { constructor, fields };
    let zero = || Pattern::Literal(Literal::Int(0));
    matching("true", zero(), "what a literal matches has type `bool`, not `i64`");
    matching("n", Pattern::Tuple(vec![]), "a tuple pattern matches `i64`");
    matching("Dot", construct(1, vec![zero()]), "the number of parts of a pattern is 1, not 2");
    matching("Dot", construct(2, vec![zero()]), "a pattern looks into a label");
    matching("n", Pattern::Or(vec![]), "a pattern has no alternative");
    matching("n", zero(), "the arms do not cover `i64`");
    rejects!("n.case { x => 1 }", Match { arms, .. } => arms[0].pattern = Pattern::Or(vec![arms[0].pattern.clone(), zero()]), "alternatives bind different variables");
    rejects!("let (a, b) = (1, true); 1", Let { pattern: Pattern::Tuple(parts), .. } => parts.reverse(), "`b` has type `bool`, not `i64`");
    rejects!("let _ = n; 1", Let { pattern, .. } => *pattern = zero(), "the pattern of a `let` does not match every value");
    rejects!("n.case { 0 if true => 1, _ => 2 }", Match { arms, .. } => arms[1].guard = arms[0].guard.take(), "the arms do not cover `i64`");
    rejects!(
        "(Dot, true).case { (Dot | Exit(_), _) => 1, (Box(_, true), _) | (_, true) => 2, (Box(_, false), false) => 3 }",
        Match { arms, .. } => arms.truncate(2),
        "the arms do not cover `(Shape, bool)`"
    );
}
