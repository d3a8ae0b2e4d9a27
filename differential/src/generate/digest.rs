//! Boils any value down to an integer, so that a wrong one shows in the output.

use super::types::{Member, Slot, Type};
use super::{Generator, applied, braces, tuple};

impl Generator {
    pub(super) fn digest_of_variable(&mut self) -> Option<String> {
        let (name, ty) = self.variable(|_, ty| !matches!(ty, Type::Int | Type::Parameter))?;
        Some(self.digest(&name, &ty))
    }

    /// An integer term that depends on each of the values, and on their order.
    pub(super) fn digest_of_all(&mut self, values: &[(String, Type)]) -> String {
        let weighted = values.iter().zip((1..).step_by(2)).map(|((value, ty), weight)| {
            let digest = self.digest(value, ty);
            let digest = self.enclosed(&Type::Int, digest);
            self.mark(&Type::Int, &if weight == 1 { digest } else { format!("{digest} * {weight}") })
        });
        weighted.reduce(|sum, next| format!("{sum} + {next}")).unwrap_or_else(|| "0".to_owned())
    }

    /// `value` is an operand, unless it is an integer.
    pub(super) fn digest(&mut self, value: &str, ty: &Type) -> String {
        match ty {
            Type::Int => value.to_owned(),
            Type::Float => format!("to_i64({value} * 64.0)"),
            Type::Bool => format!("if {value} {{ 1 }} else {{ 2 }}"),
            Type::Char => format!("char_code({value})"),
            Type::String => format!("len({value})"),
            Type::Tuple(parts) => {
                let values: Vec<_> = parts.iter().map(|part| (self.fresh("t"), part.clone())).collect();
                let names: Vec<_> = values.iter().map(|(name, _)| name.clone()).collect();
                braces(&format!("let {} = {value}; {}", tuple(&names), self.digest_of_all(&values)))
            }
            Type::Declared(..) if self.is_data(ty) && !ty.is_generic() => {
                format!("{}({value})", self.walker(ty))
            }
            _ => match self.yields(ty).first() {
                // The first destructor's result is a simpler type, so this ends.
                Some(result) => {
                    let (text, result) = self.use_of(value.to_owned(), ty, Some(result), 0);
                    let text = self.enclosed(&result, text);
                    self.digest(&text, &result)
                }
                None => format!("{{ let _ = {value}; 1 }}"),
            },
        }
    }

    /// The name of a definition that reads a whole value of a data type.
    fn walker(&mut self, ty: &Type) -> String {
        if let Some((_, name)) = self.digests.iter().find(|(known, _)| known == ty) {
            return name.clone();
        }
        let name = self.fresh("digest");
        self.digests.push((ty.clone(), name.clone()));
        let clause = |this: &mut Self, member: &Member, number| {
            let names: Vec<_> = member.slots.iter().map(|_| this.fresh("p")).collect();
            let fields = names.iter().zip(&member.slots).filter(|(_, slot)| !slot.is_label);
            let values: Vec<_> = fields.map(|(name, slot)| (name.clone(), slot.ty.clone())).collect();
            let rest =
                if values.is_empty() { String::new() } else { format!(" + {}", this.digest_of_all(&values)) };
            format!("{} => {number}{rest},", applied(&member.name, &names))
        };
        let clauses: Vec<_> = self.at_top_level(|this| {
            this.members(ty).iter().zip(1..).map(|(member, number)| clause(this, member, number)).collect()
        });
        let (annotation, clauses) = (self.annotation(&Slot::value(ty.clone())), braces(&clauses.join("\n")));
        self.emit(&format!("def {name}(x{annotation}): i64 {}", braces(&format!("x.case {clauses}"))));
        name
    }
}
