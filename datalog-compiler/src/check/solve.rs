//! The end of inference: open types take their defaults, and every need is checked.

use std::rc::Rc;

use super::infer::{Inference, Knowledge};
use super::needs::Need;
use super::types::Types;
use crate::diagnostic::Diagnostics;

impl Inference {
    /// Settles every slot, and reports each need that its type does not meet.
    pub fn solve(&mut self, types: &mut Types, report: &mut Diagnostics) {
        let needs = std::mem::take(&mut self.needs);
        let anonymous = self.solve_records(&needs, types, report);
        let what = Rc::<str>::from("by default");
        for round in 0..3 {
            for (slot, need, place) in &needs {
                let is_open = match self.knowledge(*slot) {
                    Knowledge::Nothing => true,
                    // Nothing else would tell rustc the type of a count or a mean.
                    Knowledge::Rust => {
                        matches!(need, Need::Cast(_) | Need::Float(_) | Need::Integer("count"))
                    }
                    _ => false,
                };
                if let Some((_, ty)) =
                    need.fallback(types.word).filter(|&(turn, _)| is_open && turn == round)
                {
                    self.learn(*slot, Knowledge::Type(ty, what.clone(), *place));
                }
            }
        }
        self.declare_records(anonymous, types, report);
        for (slot, need, place) in &needs {
            if let Some(error) = self.unmet(*slot, need, *place, types) {
                report.error(error);
                // A wrong constant says nothing of a column that other rules use rightly.
                if !matches!(self.knowledge(*slot), Knowledge::Type(..))
                    || !matches!(need, Need::Constant(_))
                {
                    self.learn(*slot, Knowledge::Broken);
                }
            }
        }
    }
}
