use benefair_cohort::{Group, Kind, Membership, Received};

use crate::error::suggest;
use crate::graph::Graph;
use crate::{Error, Place};

/// The part that each variable plays in a study.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Roles {
    /// X, which is 0 for group x0 and 1 for group x1. If it has levels, each is a group, and the first is the reference.
    pub protected: String,
    /// What to call the groups x0 and x1.
    pub groups: [String; 2],
    /// Z, which the protected attribute does not cause.
    pub confounders: Vec<String>,
    /// W, in causal order.
    pub mediators: Vec<String>,
    /// D, which is 1 for the treated and 0 for the others. If it has levels, the first is none and the rest are options.
    pub decision: String,
    /// Y. Higher is better.
    pub outcome: String,
    /// A variable that is 0 for those whose outcome is missing from a sample. The truth is still known for them.
    pub recorded: Option<String>,
}

impl Roles {
    /// Roles with no confounders or mediators, and groups named `x0` and `x1`.
    pub fn new(protected: &str, decision: &str, outcome: &str) -> Roles {
        Roles {
            protected: protected.to_owned(),
            groups: Group::BOTH.map(|group| group.to_string()),
            confounders: Vec::new(),
            mediators: Vec::new(),
            decision: decision.to_owned(),
            outcome: outcome.to_owned(),
            recorded: None,
        }
    }

    /// Names the groups.
    pub fn with_groups(self, x0: &str, x1: &str) -> Roles {
        Roles { groups: [x0.to_owned(), x1.to_owned()], ..self }
    }

    /// Sets the confounders.
    pub fn with_confounders(self, names: &[&str]) -> Roles {
        Roles { confounders: names.iter().map(|&name| name.to_owned()).collect(), ..self }
    }

    /// Sets the mediators, in causal order.
    pub fn with_mediators(self, names: &[&str]) -> Roles {
        Roles { mediators: names.iter().map(|&name| name.to_owned()).collect(), ..self }
    }
}

/// Roles as nodes of a graph that agrees with them.
#[derive(Debug, Clone)]
pub(crate) struct Cast {
    pub(crate) roles: Roles,
    pub(crate) protected: usize,
    pub(crate) confounders: Vec<usize>,
    pub(crate) mediators: Vec<usize>,
    pub(crate) decision: usize,
    pub(crate) outcome: usize,
    pub(crate) recorded: Option<usize>,
    pub(crate) groups: Vec<String>,
    pub(crate) options: Vec<String>,
}

impl Cast {
    /// `line` tells where a role was given, by its key.
    pub(crate) fn new(roles: Roles, graph: &Graph, line: impl Fn(&str) -> Option<usize>) -> Result<Cast, Error> {
        if roles.groups[0] == roles.groups[1] {
            return Err(Place::new("groups", line("groups")).error("give the two groups different names"));
        }
        let mut taken = Vec::new();
        let mut find = |key: &str, name: &str| {
            let place = Place::new(name, line(key));
            let variables = || graph.nodes.iter().enumerate().filter(|(_, node)| !node.is_noise());
            let Some((index, node)) = variables().find(|(_, node)| node.place.name == name) else {
                let remedy = suggest(name, variables().map(|(_, node)| node.place.name.as_str()));
                return Err(place.error(format!("the role {key} needs a variable, and none has this name; {remedy}")));
            };
            if name.starts_with('_') && key != "recorded" {
                return Err(place.error("a hidden variable cannot have a role; drop the underscore from its name"));
            }
            if taken.contains(&index) {
                return Err(place.error("the variable is named twice among the roles; give it one role"));
            }
            match (key, &node.kind) {
                ("outcome", Kind::Categorical(_)) => {
                    return Err(place.error("the role outcome needs a number; remove the variable's levels"));
                }
                ("protected" | "decision", Kind::Categorical(levels)) => {
                    let most = if key == "protected" { Membership::MAX } else { Received::MAX_OPTIONS + 1 };
                    if !(2..=most).contains(&levels.len()) {
                        return Err(place.error(format!("the role {key} needs from 2 to {most} levels, or none")));
                    }
                }
                _ => {}
            }
            taken.push(index);
            Ok(index)
        };
        let mut cast = Cast {
            protected: find("protected", &roles.protected)?,
            confounders: roles.confounders.iter().map(|name| find("confounders", name)).collect::<Result<_, _>>()?,
            mediators: roles.mediators.iter().map(|name| find("mediators", name)).collect::<Result<_, _>>()?,
            decision: find("decision", &roles.decision)?,
            outcome: find("outcome", &roles.outcome)?,
            recorded: roles.recorded.as_ref().map(|name| find("recorded", name)).transpose()?,
            groups: roles.groups.to_vec(),
            options: vec!["1".to_owned()],
            roles,
        };
        if let Kind::Categorical(levels) = &graph.nodes[cast.protected].kind {
            if line("groups").is_some() {
                return Err(
                    Place::new("groups", line("groups")).error("the levels already name the groups; remove this")
                );
            }
            (cast.groups, cast.roles.groups) = (levels.clone(), [levels[0].clone(), levels[1].clone()]);
        }
        if let Kind::Categorical(levels) = &graph.nodes[cast.decision].kind {
            cast.options = levels[1..].to_vec();
        }
        cast.check_order(graph)?;
        Ok(cast)
    }

    fn check_order(&self, graph: &Graph) -> Result<(), Error> {
        let chain = [&[self.protected][..], &self.mediators, &[self.decision, self.outcome]].concat();
        let confounders = self.confounders.iter().map(|&node| (node, &chain[..]));
        let others = chain.iter().enumerate().map(|(position, &node)| (node, &chain[position + 1..]));
        for (node, later) in confounders.chain(others) {
            let ancestors = graph.ancestors(&[node], |_| false);
            if let Some(&cause) = later.iter().find(|&&cause| ancestors[cause]) {
                return Err(graph.nodes[node].place.error(format!(
                    "it depends on {:?}, but causes must run from the confounders to the protected attribute, \
                     the mediators as listed, the decision and the outcome; change the roles or the equation",
                    graph.nodes[cause].place.name
                )));
            }
        }
        Ok(())
    }

    /// X, then Z, then W.
    pub(crate) fn covariates(&self) -> Vec<usize> {
        [&[self.protected][..], &self.confounders, &self.mediators].concat()
    }

    /// The noises that reach `target` when the covariates and the decision are held fixed.
    pub(crate) fn own_noise(&self, graph: &Graph, target: usize) -> Vec<usize> {
        graph.noise_behind(&[target], &[self.covariates(), vec![self.decision]].concat())
    }

    /// One of those noises that also drives a covariate, so that the covariates carry news of it.
    pub(crate) fn shared_noise(&self, graph: &Graph, target: usize) -> Option<usize> {
        let upstream = graph.noise_behind(&self.covariates(), &[]);
        self.own_noise(graph, target).into_iter().find(|noise| upstream.contains(noise))
    }
}
