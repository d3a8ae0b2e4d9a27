//! Higher-order definitions in the style of `each`, `fold`, `map` and `any`, and closures that jump out of them.

use super::scope::{First, Meaning, Signature};
use super::types::{Member, Slot, Type, UNIT};
use super::{Generator, applied, braces};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Each,
    Fold,
    Map,
    Any,
}

impl Generator {
    /// Defines a traversal of a recursive type, and sometimes another that passes its own closure on to it.
    pub(super) fn define_traversal(&mut self) {
        self.uses("traversals");
        let recursive: Vec<_> =
            self.palette.iter().filter(|ty| self.is_recursive_data(ty)).cloned().collect();
        let (ty, kind) = (self.pick(&recursive), self.pick(&[Kind::Each, Kind::Fold, Kind::Map, Kind::Any]));
        let members = self.members(&ty);
        let fields =
            members.iter().flat_map(|member| &member.slots).filter(|slot| !slot.is_label && slot.ty != ty);
        let element = self.pick_any(&fields.collect::<Vec<_>>()).map_or(Type::Int, |slot| slot.ty.clone());
        let (result, answer) = match kind {
            Kind::Each => (UNIT, UNIT),
            Kind::Any => (Type::Bool, Type::Bool),
            Kind::Map => (ty.clone(), element.clone()),
            Kind::Fold => {
                let total = self.some_type();
                (total.clone(), total)
            }
        };
        let total = (kind == Kind::Fold).then(|| result.clone());
        let function = Type::Function(total.iter().chain([&element]).cloned().collect(), answer.into());
        let parameters: Vec<_> = [ty.clone(), function].into_iter().chain(total).map(Slot::value).collect();
        let written = ["xs", "f", "total"]
            .iter()
            .zip(&parameters)
            .map(|(name, slot)| format!("{name}{}", self.annotation(slot)));
        let head = format!(
            "({}){}",
            written.collect::<Vec<_>>().join(", "),
            self.annotation(&Slot::value(result.clone()))
        );
        let signature = Signature { is_generic: false, parameters, result, first: First::Anything };

        let name = self.fresh("traverse");
        let clauses: Vec<_> =
            members.iter().map(|member| self.visit(&name, kind, member, [&ty, &element])).collect();
        let body = self.case("xs", &ty, &braces(&clauses.join("\n")));
        self.emit(&format!("def {name}{head} {}", braces(&body)));
        self.bind(&name, Meaning::Definition(signature.clone()));
        if self.chance(40) {
            let body = match (kind, self.chance(50)) {
                (Kind::Each, true) => format!("{name}(xs, |x| {name}(xs, |y| {{ f(y); f(x) }}))"),
                (Kind::Each, false) => format!("{name}(xs, f); {name}(xs, f)"),
                (Kind::Fold, true) => format!("{name}(xs, |sum, x| f(f(sum, x), x), total)"),
                (Kind::Fold, false) => format!("{name}(xs, f, {name}(xs, f, total))"),
                (Kind::Map, _) => format!("{name}({name}(xs, f), |x| f(x))"),
                (Kind::Any, _) => format!("!{name}(xs, |x| !f(x))"),
            };
            let outer = self.fresh("traverse");
            self.emit(&format!("def {outer}{head} {}", braces(&body)));
            self.bind(&outer, Meaning::Definition(signature));
        }
    }

    /// Calls a higher-order definition with closures that may jump to a label around the call.
    pub(super) fn call_that_jumps_out(&mut self, ty: &Type, size: usize) -> Option<String> {
        let takes_closure = |signature: &Signature| {
            signature.parameters.iter().any(|slot| matches!(slot.ty, Type::Function(..)) && !slot.is_label)
        };
        let callees = self
            .visible(|meaning| matches!(meaning, Meaning::Definition(signature) if takes_closure(signature)));
        let callee = self.pick_any(&callees)?;
        self.uses("closures that jump out of a call");
        let label = self.fresh("k");
        Some(self.scoped(|this| {
            this.bind(&label, Meaning::Label(ty.clone()));
            this.way_out = Some((label.clone(), ty.clone()));
            let (call, result) = this.call_of(&callee, None, size / 2);
            let call = this.mark(&result, &call);
            let body = if result == *ty && this.chance(50) {
                call
            } else {
                let (lines, variables) = this.binding(&call, &result);
                let shown = variables.iter().map(|(name, ty)| format!("{};\n", this.print(name, ty)));
                lines + &shown.collect::<String>() + &this.term(ty, size / 3)
            };
            format!("label {label} {}", braces(&body))
        }))
    }

    /// A closure that jumps to `label` for some arguments. Unlike others, it sees every label in scope.
    pub(super) fn jumping_closure(
        &mut self,
        parameters: &[Type],
        result: &Type,
        (label, ty): &(String, Type),
    ) -> String {
        let slots: Vec<_> = parameters.iter().cloned().map(Slot::value).collect();
        self.scoped(|this| {
            let names = this.bind_slots(&slots);
            let test = match names.last().zip(parameters.last()) {
                Some((name, ty)) => format!("({}) & 3 == {}", this.digest(name, ty), this.random.u32(..4)),
                None => this.condition(1),
            };
            let (value, rest) = (this.part(ty, 3, 2), this.part(result, 5, 2));
            let (list, jump) = (this.parameter_list(&names, &slots), this.jump(label, &value));
            format!("|{list}| if {test} {} else {}", braces(&jump), braces(&rest))
        })
    }

    /// The clause of the traversal `name` for one constructor of `ty`.
    fn visit(&mut self, name: &str, kind: Kind, member: &Member, [ty, element]: [&Type; 2]) -> String {
        let fields: Vec<_> = member.slots.iter().map(|_| self.fresh("p")).collect();
        let visit = |(field, slot): (&String, &Slot)| match kind {
            _ if slot.is_label || slot.ty != *ty && slot.ty != *element => None,
            Kind::Fold if slot.ty == *ty => Some(format!("{name}({field}, f, total)")),
            Kind::Fold => Some(format!("f(total, {field})")),
            _ if slot.ty == *ty => Some(format!("{name}({field}, f)")),
            _ => Some(format!("f({field})")),
        };
        let all: Vec<_> = fields.iter().zip(&member.slots).map(visit).collect();
        let mut visits: Vec<_> = all.iter().flatten().cloned().collect();
        if self.chance(30) {
            visits.reverse();
        }
        let body = match kind {
            Kind::Map => {
                let arguments =
                    all.into_iter().zip(&fields).map(|(visit, field)| visit.unwrap_or(field.clone()));
                applied(&member.name, &arguments.collect::<Vec<_>>())
            }
            Kind::Each if visits.is_empty() => "()".to_owned(),
            Kind::Each => braces(&visits.join("; ")),
            Kind::Any if visits.is_empty() => "false".to_owned(),
            Kind::Any => visits.join(" || "),
            Kind::Fold => {
                let last = visits.pop().unwrap_or_else(|| "total".to_owned());
                braces(&visits.iter().rfold(last, |rest, visit| format!("let total = {visit}; {rest}")))
            }
        };
        format!("{} => {body},", applied(&member.name, &fields))
    }
}
