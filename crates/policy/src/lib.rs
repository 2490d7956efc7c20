//! Optimal and fair policies for sharing out a scarce treatment
