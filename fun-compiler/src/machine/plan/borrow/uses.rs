//! Notes what a routine does with its inputs: which it reads, uses up, or passes on to which others.

use super::origins::Origin;
use super::{Analysis, Facts};
use crate::core_s::{Callee, Clause, End, Place, Statement, Step, Transfer};
use crate::ir::{Operand, Primitive, Side, TypeId, Var};
use crate::machine::layout::Form;
use crate::machine::plan::lent::{Input, Lent};
use crate::machine::plan::routines::{Class, Routine, call_of};
use crate::support::Set;

impl Analysis<'_> {
    pub(super) fn inputs(&mut self, mutable: &Set<Option<TypeId>>) {
        let Routine { class, parameters, captures, result, .. } = *self.routine;
        let counted = parameters.iter().enumerate().filter(|&(_, &var)| self.is_counted(var));
        let mut inputs: Vec<_> =
            counted.map(|(index, &var)| (Input::Parameter(class, index), Some(var))).collect();
        inputs.extend(matches!(class, Class::Clause(..)).then_some((Input::Receiver(class), None)));
        for (input, var) in inputs {
            let slot = var.map(|var| self.program.tables.slot(var));
            let is_mutable =
                mutable.contains(&slot.filter(|slot| slot.side == Side::Producer).map(|slot| slot.ty));
            let is_label = var.is_some_and(|var| self.program.places.variables[var] != Place::Heap);
            let made = self.routines.makes(class);
            if result.is_none() || is_label || !Lent::from_iter([input]).has(input) {
                self.facts.never_lent.insert(input);
                self.facts.owned.seeds.push(input);
            } else if is_mutable && !made.is_empty() {
                self.facts.owned.seeds.push(input);
            } else if slot.is_some_and(|slot| slot.side == Side::Producer && !made.contains(slot.ty)) {
                self.facts.never_made.push(input);
            }
            self.facts.inputs.push(input);
            self.origins.extend(var.map(|var| (var, Origin::Input(input))));
        }
        self.origins
            .extend(captures.iter().map(|&(inner, _)| (inner, Origin::Input(Input::Receiver(class)))));
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        for step in &statement.steps {
            match step {
                Step::Let { arguments, .. } => self.consume(arguments.iter().copied()),
                Step::New { captures, .. } => self.consume(captures.iter().map(|capture| capture.1)),
                Step::Primitive { primitive, arguments, .. } => {
                    let taken = arguments
                        .iter()
                        .zip(primitive.operands())
                        .filter(|(_, operand)| matches!(operand, Operand::Take(_)));
                    self.consume(taken.map(|(&var, _)| var));
                    let operands = arguments.iter().zip(primitive.operands());
                    operands
                        .filter(|(_, operand)| matches!(operand, Operand::Read(_)))
                        .for_each(|(&var, _)| self.read(var));
                    self.consume((*primitive == Primitive::Concatenate).then(|| arguments[0]).into_iter());
                }
                Step::Substitute { .. } | Step::Literal { .. } | Step::Join { .. } => {}
            }
        }
        match &statement.end {
            End::Switch { var, clauses, .. } => {
                self.read(*var);
                let forms = self.layout.forms(self.program.tables.slot(*var).ty);
                let is_reusable = |clause: &Clause| matches!(&forms[clause.symbol], Form::Cell(shape) if self.outlooks.at(&clause.body).room_for(shape) > 0);
                if clauses.iter().any(is_reusable) {
                    let original = if let Some(&Origin::Variable(original)) =
                        self.origins.get(var).filter(|_| self.copies.contains(*var))
                    {
                        original
                    } else {
                        *var
                    };
                    self.facts.reused.seeds.extend(self.supplier(original));
                    self.consume([original].into_iter());
                }
            }
            End::Jump { join, arguments } => {
                let pairs = self.joins[join].parameters.iter().zip(arguments);
                let owned: Vec<Var> = pairs
                    .filter(|(parameter, _)| !self.facts.anchors.contains_key(parameter))
                    .map(|(_, &argument)| argument)
                    .collect();
                self.consume(owned.into_iter());
            }
            end => {
                let has_frame =
                    matches!(end, End::Push { exits, .. } if !self.loops.calls.contains(exits[0].label));
                call_of(end).into_iter().for_each(|call| self.call(call, has_frame));
            }
        }
    }

    fn call(&mut self, Transfer { callee, arguments }: &Transfer, has_frame: bool) {
        let class = Class::of(*callee, self.program);
        let receiver = if let Callee::Invoke { var, .. } = *callee { Some(var) } else { None };
        if receiver.is_some()
            && !matches!(class, Class::Clause(ty, symbol) if self.program.places.destructors.contains_key(&(ty, symbol)))
        {
            return self.consume(arguments.iter().copied().chain(receiver));
        }
        receiver.into_iter().for_each(|var| self.read(var));
        let inputs = arguments.iter().enumerate().map(|(index, &var)| (Input::Parameter(class, index), var));
        for (input, var) in inputs.chain(receiver.map(|var| (Input::Receiver(class), var))) {
            if !self.is_counted(var) || self.outlooks.constants.contains(var) {
                continue;
            }
            let (root, supplier) = (self.root(var), self.supplier(var));
            // The original of a copy stays in the frame, unless this call uses it up.
            let is_kept = self.copies.contains(var)
                && !matches!(self.origins[&var], Origin::Variable(original) if arguments.contains(&original) || receiver == Some(original));
            let stays_in_use = matches!(root, Some(Input::Receiver(_))) || self.is_shared(var);
            let Facts { owned, wanted, read, reused, given_others, repeated, .. } = &mut *self.facts;
            wanted.seeds.extend(stays_in_use.then_some(input));
            if let Some(root) = root {
                wanted.edge(root, input);
                read.edge(input, root);
            }
            if let Some(supplier) = supplier {
                owned.edge(input, supplier);
                reused.edge(input, supplier);
            }
            let caller = self.routine.class;
            if self.routines.is_recursive(caller, class) && !(has_frame && is_kept) {
                given_others.extend(root.is_none().then_some(input));
                // A definition may run in a variant that owns the root, and a clause has no such variant.
                match root.filter(|_| has_frame || receiver.is_none() || matches!(caller, Class::Clause(..)))
                {
                    Some(root) => owned.edge(root, input),
                    None => owned.seeds.push(input),
                }
            }
            if let Class::Definition(id) = class
                && class == caller
                && !has_frame
                && self.loops.contexts.contains_key(&id)
            {
                repeated.entry(id).or_default().push((input, root));
            }
        }
    }

    fn consume(&mut self, vars: impl Iterator<Item = Var>) {
        let suppliers: Vec<Input> = vars.filter_map(|var| self.supplier(var)).collect();
        self.facts.owned.seeds.extend(suppliers);
    }

    fn read(&mut self, var: Var) {
        self.facts.read.seeds.extend(self.root(var).filter(|_| self.is_counted(var)));
    }
}
