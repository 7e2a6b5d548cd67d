//! The language of calculated tags, alarm conditions, interlocks and rules.
//!
//! A formula is a list of steps on a stack, with no loop or jump. So its cost is known from its length, and
//! neither checking nor running it recurses.

mod arithmetic;
mod evaluate;
mod function;
mod lex;
mod memory;
mod parse;
mod sorts;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Fault, TagPath, Value, ValueType};
pub use arithmetic::tidy;
pub use evaluate::Qualified;
use function::Function;
pub use memory::{FormulaMemory, Tally};
pub use sorts::Sort;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Formula {
    text: Box<str>,
    /// Each once, in the order in which they are first named.
    inputs: Vec<TagPath>,
    steps: Vec<Step>,
    apparent_sort: Sort,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Step {
    Literal(Operand),
    /// In milliseconds.
    Duration(u64),
    Input(usize),
    Raw,
    /// With the number of its arguments.
    Apply(Function, usize),
}

/// A value while a formula works on it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Operand {
    Missing(Fault),
    Bool(bool),
    Whole(i128),
    /// Always finite.
    Number(f64),
    Text(Arc<String>),
}

/// Both are clauses in lower case.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FormulaError {
    pub cause: String,
    pub cure: String,
}

fn refuse<T>(cause: impl Into<String>, cure: impl Into<String>) -> Result<T, FormulaError> {
    Err(FormulaError { cause: cause.into(), cure: cure.into() })
}

impl Formula {
    pub const MAX_BYTES: usize = Value::MAX_TEXT_BYTES;
    pub const MAX_DEPTH: usize = 32;

    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Self::with_constants(text, &|_| None)
    }

    /// `constants` gives the values of bare words.
    pub fn with_constants(
        text: &str,
        constants: &dyn Fn(&str) -> Option<Operand>,
    ) -> Result<Self, FormulaError> {
        let (inputs, steps) = parse::parse(text, constants)?;
        Ok(Self { text: text.trim().into(), inputs, apparent_sort: sorts::apparent(&steps), steps })
    }

    /// How a formula names the tag at `path`.
    pub fn reference(path: &str) -> String {
        format!("[{}]", path.replace(']', "]]"))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn inputs(&self) -> &[TagPath] {
        &self.inputs
    }

    /// The type of a tag that gives none. It follows from the formula alone.
    pub fn apparent_type(&self) -> ValueType {
        match self.apparent_sort {
            Sort::Bool => ValueType::Bool,
            Sort::Text => ValueType::String,
            Sort::Whole | Sort::Number | Sort::Duration => ValueType::F64,
        }
    }

    pub fn reads_raw(&self) -> bool {
        self.steps.contains(&Step::Raw)
    }

    /// The name of its first function that depends on the past.
    pub fn remembers(&self) -> Option<&'static str> {
        self.functions().find(|function| function.remembers()).map(Function::word)
    }

    /// Whether it only adds to `raw`, and multiplies or divides it, by constants.
    pub fn is_linear(&self) -> bool {
        let mut varies = Vec::new();
        for step in &self.steps {
            let result = match step {
                Step::Input(_) => return false,
                Step::Apply(function, count) => match (function, &varies.split_off(varies.len() - count)[..])
                {
                    (_, arguments) if !arguments.contains(&true) => false,
                    (Function::Add | Function::Subtract | Function::Negate, _)
                    | (Function::Multiply, [true, false] | [false, true])
                    | (Function::Divide, [true, false]) => true,
                    _ => return false,
                },
                other => *other == Step::Raw,
            };
            varies.push(result);
        }
        true
    }

    fn functions(&self) -> impl Iterator<Item = Function> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Apply(function, _) = step { Some(*function) } else { None })
    }
}

impl std::fmt::Display for Formula {
    /// On one line.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text.lines().map(str::trim).collect::<Vec<_>>().join(" "))
    }
}
