use std::sync::Arc;

use crate::block::Block;
use crate::graph::Column;
use crate::{Error, Model};

/// The interventions under which units are solved. A later setting of a variable replaces an earlier one.
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct World(Vec<(String, Setting<World>)>);

#[derive(Debug, Clone, PartialEq)]
enum Setting<W> {
    Value(f64),
    AsIn(W),
}

impl World {
    /// The world with no intervention.
    pub fn factual() -> World {
        World::default()
    }

    /// Gives every unit this value of `variable`.
    pub fn set(mut self, variable: &str, value: f64) -> World {
        self.0.push((variable.to_owned(), Setting::Value(value)));
        self
    }

    /// Gives each unit the value of `variable` that it has in another world.
    pub fn set_as_in(mut self, variable: &str, other: World) -> World {
        self.0.push((variable.to_owned(), Setting::AsIn(other)));
        self
    }

    pub(crate) fn resolve(&self, model: &Model) -> Result<Resolved, Error> {
        let resolve = |(name, setting): &(String, Setting<World>)| {
            let node = model.variable(name)?;
            Ok(match setting {
                Setting::Value(value) => model.check_setting(node, *value).map(|()| (node, Setting::Value(*value)))?,
                Setting::AsIn(other) => (node, Setting::AsIn(other.resolve(model)?)),
            })
        };
        self.0.iter().map(resolve).collect::<Result<_, Error>>().map(Resolved)
    }
}

/// A world whose names are nodes of one model.
pub(crate) struct Resolved(Vec<(usize, Setting<Resolved>)>);

impl Resolved {
    pub(crate) fn solve(&self, block: &Block, targets: &[usize]) -> Result<Vec<Column>, Error> {
        let mut held = Vec::new();
        for (node, setting) in &self.0 {
            held.push(match setting {
                Setting::Value(value) => (*node, Arc::new(vec![*value])),
                Setting::AsIn(other) => (*node, other.solve(block, &[*node])?.remove(0)),
            });
        }
        block.solve(&held, targets)
    }
}
