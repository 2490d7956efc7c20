use std::sync::Arc;

use crate::graph::{Graph, Node, Rule};
use crate::roles::Cast;
use crate::{Error, Roles};

/// A structural causal model: independent noises, and one equation for each variable. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) graph: Arc<Graph>,
    cast: Option<Arc<Cast>>,
    /// The node of the outcome's stated mean. It follows the named nodes.
    pub(crate) mean: Option<usize>,
    named: usize,
}

impl Model {
    /// The names of the built-in models.
    pub const BUILT_IN: &'static [&'static str] =
        &["surgery", "icu", "flat", "regions", "courses", "survey", "relapse"];
    /// The size limit of a model file.
    pub const MAX_FILE_BYTES: usize = 1 << 20;

    pub(crate) fn new(graph: Graph, cast: Option<Cast>, named: usize) -> Model {
        let mean = (graph.nodes.len() > named).then_some(named);
        Model { graph: Arc::new(graph), cast: cast.map(Arc::new), mean, named }
    }

    /// The roles, if the model has them.
    pub fn roles(&self) -> Option<&Roles> {
        self.cast.as_ref().map(|cast| &cast.roles)
    }

    /// The groups' names, the reference first. Empty if the model has no roles.
    pub fn groups(&self) -> &[String] {
        self.cast.as_ref().map_or(&[], |cast| &cast.groups)
    }

    /// The options' names; one for a yes-or-no decision. Empty if the model has no roles.
    pub fn options(&self) -> &[String] {
        self.cast.as_ref().map_or(&[], |cast| &cast.options)
    }

    /// The model in which `variable` is `value` for every unit. A seed gives the same units in both.
    pub fn intervene(&self, variable: &str, value: f64) -> Result<Model, Error> {
        let index = self.variable(variable)?;
        self.check_setting(index, value)?;
        let mut graph = Graph::clone(&self.graph);
        graph.nodes[index].rule = Rule::Constant(value);
        graph.nodes[index].parents.clear();
        // A stated mean outlives only interventions that leave the outcome's law given (x, z, w, d) as it was.
        let same_law = |cast: &Arc<Cast>| {
            index == cast.decision
                || (cast.covariates().contains(&index) && cast.shared_noise(&self.graph, cast.outcome).is_none())
        };
        let mean = self.mean.filter(|_| self.cast.as_ref().is_some_and(same_law));
        Ok(Model { graph: Arc::new(graph), mean, ..self.clone() })
    }

    pub(crate) fn cast(&self) -> Result<&Cast, Error> {
        self.cast.as_deref().ok_or(Error::NoRoles)
    }

    /// The noises and variables, with their indices.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = (usize, &Node)> {
        self.graph.nodes[..self.named].iter().enumerate()
    }

    pub(crate) fn variable(&self, name: &str) -> Result<usize, Error> {
        self.find("variable", name, |node| !node.is_noise())
    }

    pub(crate) fn find(&self, what: &'static str, name: &str, among: fn(&Node) -> bool) -> Result<usize, Error> {
        let names = || self.nodes().filter(|(_, node)| among(node)).map(|(index, node)| (index, &*node.place.name));
        let found = names().find(|(_, known)| *known == name).map(|(index, _)| index);
        found.ok_or_else(|| Error::unknown(what, name, names().map(|(_, known)| known)))
    }

    pub(crate) fn check_setting(&self, index: usize, value: f64) -> Result<(), Error> {
        let node = &self.graph.nodes[index];
        let refuse = |rule| Err(Error::range(&format!("the value given to {:?}", node.place.name), value, rule));
        node.broken_rule(value).map_or(Ok(()), refuse)
    }
}
