//! Prints Core and CoreV in the sequent notation of §3.

use super::{AnyArgument, ArgumentView, Clause, Consumer, Definition, Producer, Program, Statement};
use crate::ir::TypeId;
use crate::ir::print::{Printer, Write};

pub fn print<A: AnyArgument>(program: &Program<A>) -> String {
    let each = |out: &mut Printer, item: &Definition<A>| definition(out, "def", item);
    Printer::new(&program.tables).program("data", &program.entries, &program.definitions, each)
}

fn definition<A: AnyArgument>(out: &mut Printer, keyword: &str, definition: &Definition<A>) {
    out.definition(keyword, definition.id, &definition.parameters, |out| statement(out, &definition.body));
}

fn statement<A: AnyArgument>(out: &mut Printer, whole: &Statement<A>) {
    match whole {
        Statement::Cut(left, right) => out.cut(|out| producer(out, left), |out| consumer(out, right)),
        Statement::If { comparison, operands, then, otherwise } => {
            out.conditional((*comparison, operands), [&**then, otherwise], argument, statement);
        }
        Statement::Primitive { primitive, arguments, consumer: result, .. } => {
            out.operation(primitive.name(), arguments, argument, |out| consumer(out, result));
        }
        Statement::Call { definition, arguments } => out.call(out.title(*definition), arguments, argument),
        Statement::Local { definitions, body } => {
            for item in definitions {
                definition(out, if item.returns { "def" } else { "join" }, item);
                out.line();
            }
            statement(out, body);
        }
        Statement::Stop { stop, arguments } => out.stop(*stop, arguments, argument),
    }
}

fn argument<A: AnyArgument>(out: &mut Printer, whole: &A) {
    match whole.view() {
        ArgumentView::Name(var) => out.variable(&var),
        ArgumentView::Producer(inner) => producer(out, inner),
        ArgumentView::Consumer(inner) => out.indented(|out| consumer(out, inner)),
    }
}

fn producer<A: AnyArgument>(out: &mut Printer, whole: &Producer<A>) {
    match whole {
        Producer::Variable(var) => out.variable(var),
        Producer::Literal(literal) => out.literal(literal),
        Producer::Mu(var, body) => out.abstraction(*var, |out| statement(out, body)),
        Producer::Construct { ty, symbol, arguments } => {
            out.apply(out.symbol(*ty, *symbol), arguments, argument)
        }
        Producer::Cocase { ty, clauses: all } => clauses(out, "cocase ", *ty, all, None),
    }
}

fn consumer<A: AnyArgument>(out: &mut Printer, whole: &Consumer<A>) {
    match whole {
        Consumer::Covariable(var) => out.variable(var),
        Consumer::MuTilde(var, body) => out.abstraction(*var, |out| statement(out, body)),
        Consumer::Destruct { ty, symbol, arguments } => {
            out.apply(out.symbol(*ty, *symbol), arguments, argument)
        }
        Consumer::Case { ty, clauses: all, default } => clauses(out, "case ", *ty, all, default.as_deref()),
    }
}

fn clauses<A: AnyArgument>(
    out: &mut Printer,
    keyword: &str,
    ty: TypeId,
    clauses: &[Clause<A>],
    default: Option<&Statement<A>>,
) {
    out.write(keyword);
    let branches = clauses.iter().map(|Clause { symbol, parameters, body }| (*symbol, &parameters[..], body));
    out.clauses(ty, branches, default, statement);
}
