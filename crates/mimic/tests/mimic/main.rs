//! The cohort builder, tried on made-up tables and on the open demo.

mod bad_input;
mod demo;
mod formats;
mod hospital;
mod leakage;
mod selection;
mod sofa;
mod windows;
