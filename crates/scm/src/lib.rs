//! Structural causal models: sampling, interventions, counterfactuals and fitted mediators
