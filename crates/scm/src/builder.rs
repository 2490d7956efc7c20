use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use benefair_cohort::Kind;

use crate::error::suggest;
use crate::formula::Formula;
use crate::graph::{Closure, Graph, Node, Rule};
use crate::roles::Cast;
use crate::{Error, Model, Noise, Place, Roles};

const MAX_NAMES: usize = 1000;
const MAX_NAME_LENGTH: usize = 64;

#[derive(Clone)]
pub(crate) enum Definition {
    Noise(Noise),
    Formula(String),
    Closure(Vec<String>, Closure),
}

/// Collects a model's parts in any order. [`Builder::build`] checks them.
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    pub(crate) definitions: Vec<(Place, Definition)>,
    pub(crate) levels: Vec<(Place, Vec<String>)>,
    pub(crate) mean: Option<(Place, Definition)>,
    pub(crate) roles: Option<Roles>,
    pub(crate) role_lines: HashMap<String, usize>,
}

impl Builder {
    /// Adds a noise.
    pub fn noise(self, name: &str, noise: Noise) -> Builder {
        self.define(name, Definition::Noise(noise))
    }

    /// Adds a variable given by a formula, as in a model file.
    /// One whose name starts with `_` is hidden: it is left out of samples.
    pub fn formula(self, name: &str, formula: &str) -> Builder {
        self.define(name, Definition::Formula(formula.to_owned()))
    }

    /// Adds a variable given by a closure, which receives the values of `inputs` in that order
    /// and must depend on nothing else.
    pub fn equation(
        self,
        name: &str,
        inputs: &[&str],
        equation: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    ) -> Builder {
        self.define(name, Definition::Closure(owned(inputs), Arc::new(equation)))
    }

    /// Makes a variable categorical: its values 0, 1, 2 and so on stand for these levels.
    pub fn levels(mut self, name: &str, levels: &[&str]) -> Builder {
        self.levels.push((Place::new(name, None), owned(levels)));
        self
    }

    /// Sets the roles, which cohorts and the [`Oracle`](crate::Oracle) need.
    pub fn roles(self, roles: Roles) -> Builder {
        Builder { roles: Some(roles), ..self }
    }

    /// States the formula of E[Y_d | x, z, w] for the `outcome` Y, which makes the true benefit exact and quick.
    pub fn mean(self, outcome: &str, formula: &str) -> Builder {
        Builder { mean: Some((Place::new(outcome, None), Definition::Formula(formula.to_owned()))), ..self }
    }

    /// Checks names, formulas, parameters and roles, and that nothing depends on itself.
    pub fn build(self) -> Result<Model, Error> {
        let indices = self.indices()?;
        let nodes = self.definitions.iter().chain(&self.mean).map(|(place, rule)| self.node(place, rule, &indices));
        let mut graph = Graph::new(nodes.collect::<Result<_, _>>()?)?;
        for (place, levels) in &self.levels {
            let variable = indices.get(place.name.as_str()).filter(|&&node| !graph.nodes[node].is_noise());
            let &variable = variable.ok_or_else(|| place.error("only a variable can have levels; define it"))?;
            if levels.is_empty() || levels.iter().collect::<HashSet<_>>().len() < levels.len() {
                return Err(place.error("list one or more levels, each of them once"));
            }
            graph.nodes[variable].kind = Kind::Categorical(levels.clone());
        }
        if let Some((place, _)) = &self.mean
            && self.roles.as_ref().is_none_or(|roles| roles.outcome != place.name)
        {
            return Err(place.error("only the outcome can have a mean; remove the mean or set the roles"));
        }
        let line = |key: &str| self.role_lines.get(key).copied();
        let cast = self.roles.map(|roles| Cast::new(roles, &graph, line)).transpose()?;
        for node in cast.iter().flat_map(|cast| [cast.protected, cast.decision]) {
            graph.nodes[node].binary = graph.nodes[node].kind == Kind::Numeric;
        }
        Ok(Model::new(graph, cast, self.definitions.len()))
    }

    fn define(mut self, name: &str, definition: Definition) -> Builder {
        self.definitions.push((Place::new(name, None), definition));
        self
    }

    fn indices(&self) -> Result<HashMap<&str, usize>, Error> {
        let mut indices = HashMap::new();
        for (index, (place, _)) in self.definitions.iter().enumerate() {
            let name = place.name.as_str();
            let well_formed = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_')
                && name.chars().count() <= MAX_NAME_LENGTH;
            if index == MAX_NAMES {
                return Err(place.error(format!("a model has at most {MAX_NAMES} noises and variables; remove some")));
            } else if !well_formed {
                return Err(place.error(format!(
                    "a name has up to {MAX_NAME_LENGTH} letters, digits and underscores, and no digit first; rename it"
                )));
            } else if name.starts_with("true_") {
                return Err(place.error("names that start with \"true_\" are kept for the oracle; rename it"));
            } else if indices.insert(name, index).is_some() {
                return Err(place.error("the name is defined twice; rename one"));
            }
        }
        let observed = |(place, definition): &(Place, Definition)| {
            !matches!(definition, Definition::Noise(_)) && !place.name.starts_with('_')
        };
        if !self.definitions.iter().any(observed) {
            return Err(Error::range("the number of variables that are not hidden", 0, "at least 1"));
        }
        Ok(indices)
    }

    fn node(&self, place: &Place, definition: &Definition, indices: &HashMap<&str, usize>) -> Result<Node, Error> {
        let (rule, inputs) = match definition {
            Definition::Noise(noise) => noise.quantiles().map(|quantiles| (Rule::Noise(quantiles), Vec::new())),
            Definition::Formula(text) => Formula::parse(text).map(|(formula, inputs)| (Rule::Formula(formula), inputs)),
            Definition::Closure(inputs, closure) => Ok((Rule::Closure(closure.clone()), inputs.clone())),
        }
        .map_err(|problem| place.error(problem))?;
        let find = |name: &String| {
            indices.get(name.as_str()).copied().ok_or_else(|| {
                let remedy = suggest(name, self.definitions.iter().map(|(place, _)| place.name.as_str()));
                place.error(format!("it uses {name:?}, which is not defined; {remedy}"))
            })
        };
        let parents = inputs.iter().map(find).collect::<Result<_, _>>()?;
        Ok(Node { place: place.clone(), rule, parents, kind: Kind::Numeric, binary: false })
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.definitions.iter().map(|(place, _)| &place.name).collect();
        f.debug_struct("Builder").field("names", &names).field("roles", &self.roles).finish_non_exhaustive()
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

impl Model {
    /// Starts a model written in Rust.
    pub fn builder() -> Builder {
        Builder::default()
    }
}
