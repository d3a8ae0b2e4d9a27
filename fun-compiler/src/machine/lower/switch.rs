//! `switch`: tells immediates from cells, then dispatches by comparisons or through a jump table.

use super::ownership::Known;
use super::{Lowering, Value};
use crate::abi::cell;
use crate::core_s::{Clause, Statement};
use crate::ir::{Comparison, Var};
use crate::machine::builder::{compare, is_cell};
use crate::machine::ir::{Address, Binary, BlockId, Condition, Terminator, Width};
use crate::machine::layout::Form;
use crate::machine::registers::{RegClass, VReg};
use crate::support::Set;

/// With more keys to test than this, a table is used. Up to here, predicted branches beat its load and indirect jump.
const MOST_COMPARISONS: usize = 7;

impl<'a> Lowering<'a, '_> {
    pub(super) fn switch(&mut self, var: Var, clauses: &'a [Clause], default: Option<&'a Statement>) {
        let forms = self.shared.layout.forms(self.shared.program.tables.slot(var).ty).to_vec();
        if let ([Form::Wrapper], [clause]) = (&forms[..], clauses) {
            self.values.insert(clause.parameters[0], self.value(var));
            return self.statement(&clause.body);
        }
        let scrutinee = self.register(var);
        let default_block = self.code.block();
        let mut blocks = vec![[default_block; 2]; forms.len()];
        for &Clause { symbol, .. } in clauses {
            let block = self.code.block();
            blocks[symbol] =
                [block, if let Form::Packed(_) = forms[symbol] { self.code.block() } else { block }];
        }
        self.dispatch_on_symbol(scrutinee, &forms, &blocks);

        let paths =
            clauses.iter().map(|clause| (Some(clause), &clause.body)).chain(default.map(|body| (None, body)));
        self.each_path(paths.collect(), |lowering, (clause, body)| {
            lowering.code.switch_to(clause.map_or(default_block, |clause| blocks[clause.symbol][0]));
            match clause.map(|clause| (&forms[clause.symbol], clause)) {
                Some((Form::Cell(shape), clause)) => {
                    lowering.cells.learn(scrutinee, Known::Shaped(shape.clone()));
                    lowering.read_fields(scrutinee, &shape.fields, &clause.parameters);
                }
                Some((Form::Packed(packing), clause)) => {
                    let field = lowering.unpack(packing, scrutinee, blocks[clause.symbol][1]);
                    lowering.values.insert(clause.parameters[0], Value::Register(field));
                }
                Some((Form::Constant(_), _)) => lowering.cells.learn(scrutinee, Known::Immediate),
                Some((Form::Wrapper, _)) | None => {}
            }
            lowering.drop(var);
            lowering.statement(body);
        });
    }

    /// `blocks` has for each symbol where to go with an immediate, and where with a cell.
    fn dispatch_on_symbol(&mut self, scrutinee: VReg, forms: &[Form], blocks: &[[BlockId; 2]]) {
        let (mut constants, mut packed, mut cells, mut rare) =
            (Vec::new(), Vec::new(), Vec::new(), Set::default());
        for (form, &[as_immediate, as_cell]) in forms.iter().zip(blocks) {
            match form {
                Form::Constant(_) | Form::Wrapper => constants.push(as_immediate),
                Form::Cell(_) => cells.push(as_cell),
                Form::Packed(_) => {
                    packed.push(as_immediate);
                    cells.push(as_cell);
                    rare.extend((as_cell != as_immediate).then_some(as_cell));
                }
            }
        }
        if cells.is_empty() {
            return self.dispatch(scrutinee, &constants);
        }
        let immediates = [&constants[..], &packed].concat();
        let immediate = (!immediates.is_empty()).then(|| self.code.provided(is_cell(scrutinee)));
        let tag = self.code.load_part(Address::at(scrutinee, cell::TAG), Width::U16);
        self.dispatch_with_rare(tag, &cells, &rare);
        let Some(immediate) = immediate else { return };
        self.code.switch_to(immediate);
        if let [first, second] = immediates[..]
            && first != second
        {
            self.code.jump_if(Condition::Bits { value: scrutinee, mask: 2, are_zero: true }, first, &[]);
            return self.code.jump(second, &[]);
        }
        let mut number = self.code.binary(Binary::ShiftRightLogical, scrutinee, 1);
        if !packed.is_empty() {
            number = self.code.binary(Binary::And, number, immediates.len().next_power_of_two() as i64 - 1);
        }
        self.dispatch(number, &immediates);
    }

    /// Goes to `targets[key]`. With no target, the code cannot be reached.
    pub(super) fn dispatch(&mut self, key: VReg, targets: &[BlockId]) {
        self.dispatch_with_rare(key, targets, &Set::default());
    }

    /// The `rare` targets are tested last.
    fn dispatch_with_rare(&mut self, key: VReg, targets: &[BlockId], rare: &Set<BlockId>) {
        let mut sorted = targets.to_vec();
        sorted.sort_unstable();
        let runs = sorted.chunk_by(|a, b| a == b);
        let Some(commonest) = runs.max_by_key(|run| (run.len(), rare.contains(&run[0]))).map(|run| run[0])
        else {
            return;
        };
        let mut tested: Vec<_> = (0..).zip(targets).filter(|&(_, &target)| target != commonest).collect();
        if tested.len() > MOST_COMPARISONS {
            let temporary = self.code.fresh(RegClass::Int);
            return self.code.end(Terminator::Table { index: key, temporary, targets: targets.to_vec() });
        }
        tested.sort_by_key(|(_, target)| rare.contains(target));
        for (value, &target) in tested {
            self.code.jump_if(compare(key, Comparison::Equal, value), target, &[]);
        }
        self.code.jump(commonest, &[]);
    }
}
