//! What the printers share: indentation, names, declarations, and the pieces of the sequent notation.

use super::{
    Binding, Comparison, DefId, Entry, Literal, Polarity, Side, Slot, Stop, Tables, Type, TypeId, Types, Var,
};
use crate::abi::Trap;
use crate::support::{IdVec, Map};

/// Deeper lines are indented no further, so that the text stays linear in the size of a term.
const DEEPEST_INDENTATION: usize = 32;

/// Text with a depth of indentation.
#[derive(Default)]
pub struct Text {
    text: String,
    depth: usize,
}

/// A printer, which is anything that holds a [`Text`].
pub trait Write: Sized {
    fn text(&mut self) -> &mut Text;

    fn write(&mut self, piece: impl AsRef<str>) {
        self.text().text.push_str(piece.as_ref());
    }

    /// Starts a line.
    fn line(&mut self) {
        let Text { text, depth } = self.text();
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
        text.extend(std::iter::repeat_n("  ", DEEPEST_INDENTATION.min(*depth)));
    }

    fn indented(&mut self, inside: impl FnOnce(&mut Self)) {
        self.text().depth += 1;
        inside(self);
        self.text().depth -= 1;
    }

    /// Writes `inside` indented, on lines of its own, between braces.
    fn block(&mut self, inside: impl FnOnce(&mut Self)) {
        self.lines([inside], "", |out, inside| inside(out));
    }

    /// Writes a block with `items` each on a line of its own, and `separator` after each.
    fn lines<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut each: impl FnMut(&mut Self, T),
    ) {
        self.write("{");
        self.indented(|out| {
            for item in items {
                out.line();
                each(out, item);
                out.write(separator);
            }
        });
        self.line();
        self.write("}");
    }

    fn commas<T>(&mut self, items: impl IntoIterator<Item = T>, mut each: impl FnMut(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.write(", ");
            }
            each(self, item);
        }
    }

    /// Writes `head(item, …)`.
    fn call<T>(
        &mut self,
        head: impl AsRef<str>,
        items: impl IntoIterator<Item = T>,
        each: impl FnMut(&mut Self, T),
    ) {
        self.write(head);
        self.write("(");
        self.commas(items, each);
        self.write(")");
    }

    /// Like [`Self::call`], but without empty parentheses.
    fn apply<T>(&mut self, head: impl AsRef<str>, items: &[T], each: impl FnMut(&mut Self, &T)) {
        if items.is_empty() { self.write(head) } else { self.call(head, items, each) }
    }

    fn finish(mut self) -> String {
        std::mem::take(&mut self.text().text)
    }
}

/// A table of types.
pub trait NameTypes {
    fn has(&self, ty: TypeId) -> bool;
    /// The name of a type that the table has.
    fn type_name(&self, ty: TypeId) -> String;
}

impl NameTypes for Types {
    fn has(&self, ty: TypeId) -> bool {
        self.all().get(ty).is_some()
    }

    fn type_name(&self, ty: TypeId) -> String {
        self.name(ty)
    }
}

pub fn slot_name(types: &impl NameTypes, slot: Slot) -> String {
    let side = if slot.side == Side::Consumer { "cns " } else { "" };
    let name = if types.has(slot.ty) { types.type_name(slot.ty) } else { format!("type {}", slot.ty.0) };
    format!("{side}{name}")
}

/// A variable's name and number, which is the same at every stage.
pub fn variable_name(bindings: &IdVec<Var, Binding>, var: Var) -> String {
    format!("{}_{}", bindings.get(var).map_or("?", |binding| &binding.name), var.0)
}

/// One clause, as `(symbol, parameters, body)`.
pub type Branch<'a, Body> = (usize, &'a [Var], &'a Body);

/// The printer of the languages with [`Tables`]. It also prints programs that their checker rejects.
pub struct Printer<'a> {
    pub tables: &'a Tables,
    /// What follows the type of each variable that has something to add.
    pub notes: Map<Var, &'static str>,
    text: Text,
    titles: IdVec<DefId, String>,
}

impl Write for Printer<'_> {
    fn text(&mut self) -> &mut Text {
        &mut self.text
    }
}

impl<'a> Printer<'a> {
    pub fn new(tables: &'a Tables) -> Self {
        let mut uses = Map::<&str, usize>::default();
        tables.titles.values().for_each(|title| *uses.entry(&title.name).or_default() += 1);
        let titles = tables.titles.iter().map(|(id, title)| match uses[title.name.as_str()] {
            1 => title.name.clone(),
            _ => format!("{}#{}", title.name, id.0),
        });
        Self { tables, notes: Map::default(), text: Text::default(), titles: titles.collect() }
    }

    /// Writes the types, with `data` as the keyword of the data types, the entries and the definitions.
    pub fn program<D>(
        mut self,
        data: &str,
        entries: &[Entry],
        definitions: &[D],
        mut each: impl FnMut(&mut Self, &D),
    ) -> String {
        let types = &self.tables.types;
        for ty in types.all().values() {
            let Type::Declared(signature) = ty else { continue };
            let keyword = if signature.polarity == Polarity::Data { data } else { "codata" };
            self.write(format!("{keyword} {} {{ ", signature.name));
            self.commas(&signature.symbols, |out, symbol| {
                out.apply(&symbol.name, &symbol.parameters, |out, &slot| out.write(slot_name(types, slot)));
            });
            self.write(if signature.symbols.is_empty() { "}\n" } else { " }\n" });
        }
        for entry in entries {
            let head = format!("entry {} = {} -> ", entry.name, self.title(entry.definition));
            self.call(head, &entry.results, |out, &ty| out.write(slot_name(types, Slot::producer(ty))));
            self.line();
        }
        for definition in definitions {
            self.line();
            each(&mut self, definition);
            self.line();
        }
        self.finish()
    }

    pub fn title(&self, id: DefId) -> String {
        self.titles.get(id).cloned().unwrap_or_else(|| format!("?#{}", id.0))
    }

    pub fn symbol(&self, ty: TypeId, symbol: usize) -> String {
        match self.tables.types.all().get(ty) {
            Some(Type::Declared(signature)) if symbol < signature.symbols.len() => {
                signature.symbols[symbol].name.clone()
            }
            _ => format!("?#{symbol}"),
        }
    }

    pub fn variable(&mut self, var: &Var) {
        self.write(variable_name(&self.tables.variables, *var));
    }

    /// Writes `x: T`.
    pub fn typed(&mut self, var: &Var) {
        self.variable(var);
        self.write(format!(": {}", slot_name(&self.tables.types, self.tables.slot(*var))));
        self.write(self.notes.get(var).copied().unwrap_or_default());
    }

    pub fn literal(&mut self, literal: &Literal) {
        self.write(match literal {
            Literal::Int(value) => value.to_string(),
            Literal::Float(value) => format!("{value:?}"),
            Literal::String(value) => format!("{value:?}"),
        });
    }

    /// Writes `keyword f(x: T, …)`.
    pub fn header(&mut self, keyword: &str, id: DefId, parameters: &[Var]) {
        self.call(format!("{keyword} {}", self.title(id)), parameters, Self::typed);
    }

    /// Writes a definition whose body is a statement.
    pub fn definition(&mut self, keyword: &str, id: DefId, parameters: &[Var], body: impl FnOnce(&mut Self)) {
        self.header(keyword, id, parameters);
        self.write(" ");
        self.block(body);
    }

    /// Writes a symbol of the type of `var`, with variables as arguments.
    pub fn symbol_of(&mut self, var: Var, symbol: usize, arguments: &[Var]) {
        self.apply(self.symbol(self.tables.slot(var).ty, symbol), arguments, Self::variable);
    }

    pub fn stop<A>(&mut self, stop: Stop, arguments: &[A], each: impl FnMut(&mut Self, &A)) {
        let head = match stop {
            Stop::Done => "done".to_owned(),
            Stop::Trap(Trap::Exit, _) => "exit".to_owned(),
            Stop::Trap(trap, _) => format!("trap {:?}", trap.words()),
        };
        self.apply(head, arguments, each);
    }

    pub fn conditional<A, Body>(
        &mut self,
        (comparison, [left, right]): (Comparison, &[A; 2]),
        [then, otherwise]: [&Body; 2],
        operand: impl Fn(&mut Self, &A),
        body: impl Fn(&mut Self, &Body),
    ) {
        self.write("if ");
        operand(self, left);
        self.write(format!(" {} ", comparison.spelling()));
        operand(self, right);
        self.write(" ");
        self.block(|out| body(out, then));
        self.write(" else ");
        self.block(|out| body(out, otherwise));
    }

    /// Writes `{ K(x, …) ⇒ body … }`.
    pub fn clauses<'b, Body: 'b>(
        &mut self,
        ty: TypeId,
        clauses: impl Iterator<Item = Branch<'b, Body>>,
        default: Option<&'b Body>,
        body: impl Fn(&mut Self, &Body),
    ) {
        let clauses = clauses.map(|(symbol, parameters, body)| (self.symbol(ty, symbol), parameters, body));
        let clauses: Vec<_> = clauses.chain(default.map(|body| ("_".to_owned(), &[][..], body))).collect();
        let is_alone = clauses.len() == 1;
        let clause = |out: &mut Self, (head, parameters, inside): (String, &[Var], &Body)| {
            out.apply(head, parameters, |out, var| {
                out.variable(var);
                out.write(out.notes.get(var).copied().unwrap_or_default());
            });
            out.write(" ⇒");
            out.indented(|out| {
                out.line();
                body(out, inside);
            });
        };
        if is_alone {
            self.write("{ ");
            clauses.into_iter().for_each(|only| clause(self, only));
            self.line();
            self.write("}");
        } else {
            self.lines(clauses, "", clause);
        }
    }

    /// Writes `case ` or `cocase `, whichever has clauses for the type of `var`.
    pub fn case_keyword(&mut self, var: Var) {
        self.write(if self.tables.types.is_codata(self.tables.slot(var).ty) { "cocase " } else { "case " });
    }

    /// Writes `μα. body` or `μ̃x. body`, whichever binds `var`.
    pub fn abstraction(&mut self, var: Var, body: impl FnOnce(&mut Self)) {
        let name = variable_name(&self.tables.variables, var);
        if self.tables.slot(var).side == Side::Consumer {
            self.write(format!("μ{name}. "));
            self.indented(body);
        } else {
            self.write(format!("μ̃{name}."));
            self.line();
            body(self);
        }
    }

    /// Writes `⟨producer | consumer⟩`.
    pub fn cut(&mut self, producer: impl FnOnce(&mut Self), consumer: impl FnOnce(&mut Self)) {
        self.write("⟨");
        producer(self);
        self.write(" | ");
        consumer(self);
        self.write("⟩");
    }

    /// Writes the cut of `var` with `other`, each on its side.
    pub fn cut_with(&mut self, var: Var, other: impl FnOnce(&mut Self)) {
        match self.tables.slot(var).side {
            Side::Producer => self.cut(|out| out.variable(&var), other),
            Side::Consumer => self.cut(other, |out| out.variable(&var)),
        }
    }

    /// Writes the cut that names `value` `var` in `rest`.
    pub fn cut_binding(&mut self, var: Var, value: impl FnOnce(&mut Self), rest: impl FnOnce(&mut Self)) {
        match self.tables.slot(var).side {
            Side::Producer => self.cut(value, |out| out.abstraction(var, rest)),
            Side::Consumer => self.cut(|out| out.abstraction(var, rest), value),
        }
    }

    /// Writes `name(argument, …; consumer)`.
    pub fn operation<A>(
        &mut self,
        name: &str,
        arguments: &[A],
        each: impl FnMut(&mut Self, &A),
        consumer: impl FnOnce(&mut Self),
    ) {
        self.write(format!("{name}("));
        self.commas(arguments, each);
        self.write("; ");
        consumer(self);
        self.write(")");
    }
}
