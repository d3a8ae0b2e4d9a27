//! Prints the kernel language, close to Fun's block spelling.

use super::{Clause, Definition, Program, Term, TermKind};
use crate::ir::TypeId;
use crate::ir::print::{Printer, Write};

pub fn print(program: &Program) -> String {
    let each = |out: &mut Printer, item: &Definition| definition(out, "def", item);
    Printer::new(&program.tables).program("data", &program.entries, &program.definitions, each)
}

fn definition(out: &mut Printer, keyword: &str, definition: &Definition) {
    out.header(keyword, definition.id, &definition.parameters);
    out.write(format!(": {} ", out.tables.types.name(definition.body.ty)));
    out.block(|out| sequence(out, &definition.body));
}

/// Writes a term where its bindings need no braces.
fn sequence(out: &mut Printer, whole: &Term) {
    match &whole.kind {
        TermKind::Let { var, bound, body } => {
            out.write("let ");
            out.typed(var);
            out.write(" = ");
            term(out, bound);
            out.write(";");
            out.line();
            sequence(out, body);
        }
        TermKind::Local { definitions, body } | TermKind::Join { definitions, body } => {
            let keyword = if matches!(whole.kind, TermKind::Join { .. }) { "join" } else { "def" };
            for item in definitions {
                definition(out, keyword, item);
                out.line();
            }
            sequence(out, body);
        }
        _ => term(out, whole),
    }
}

fn term(out: &mut Printer, whole: &Term) {
    match &whole.kind {
        TermKind::Variable(var) => out.variable(var),
        TermKind::Literal(literal) => out.literal(literal),
        TermKind::Primitive { primitive, arguments, .. } => out.call(primitive.name(), arguments, term),
        TermKind::If { comparison, operands, then, otherwise } => {
            out.conditional((*comparison, operands), [&**then, otherwise], term, sequence);
        }
        TermKind::Let { .. } | TermKind::Local { .. } | TermKind::Join { .. } => {
            out.block(|out| sequence(out, whole));
        }
        TermKind::Construct { symbol, arguments } => {
            out.apply(out.symbol(whole.ty, *symbol), arguments, term)
        }
        TermKind::Case { scrutinee, clauses: all, default } => {
            term(out, scrutinee);
            out.write(".case ");
            clauses(out, scrutinee.ty, all, default.as_deref());
        }
        TermKind::New(all) => {
            out.write("new ");
            clauses(out, whole.ty, all, None);
        }
        TermKind::Observe { receiver, symbol, arguments } => {
            term(out, receiver);
            out.apply(format!(".{}", out.symbol(receiver.ty, *symbol)), arguments, term);
        }
        TermKind::Call { definition, arguments } => out.call(out.title(*definition), arguments, term),
        TermKind::Jump { join, arguments } => out.call(format!("jump {}", out.title(*join)), arguments, term),
        TermKind::Label { label, body } => {
            out.write("label ");
            out.variable(label);
            out.write(" ");
            out.block(|out| sequence(out, body));
        }
        TermKind::Goto { label, value } => {
            out.write("goto ");
            out.variable(label);
            out.call(" ", [&**value], term);
        }
        TermKind::Stop { stop, arguments } => out.stop(*stop, arguments, term),
    }
}

fn clauses(out: &mut Printer, ty: TypeId, clauses: &[Clause], default: Option<&Term>) {
    let branches = clauses.iter().map(|clause| (clause.symbol, &clause.parameters[..], &clause.body));
    out.clauses(ty, branches, default, sequence);
}
