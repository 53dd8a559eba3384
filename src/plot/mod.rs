//! Figures as SVG, and pages of them as HTML. Nothing here knows any physics.
//!
//! A [`Chart`] is one pair of axes and what is drawn on them, a [`Figure`] is a grid of charts,
//! and a [`Page`] is one self-contained HTML file. All text is taken as it is and escaped.
//! Numbers that are not finite leave gaps.

mod axis;
mod canvas;
mod chart;
mod colour;
mod contour;
mod figure;
mod frame;
mod legend;
mod page;
mod panel;
mod text;

pub(crate) use axis::{Axis, bulk, contour_levels, extent};
pub(crate) use chart::{Chart, Grid, Line};
pub(crate) use colour::{Colour, ColourScale};
pub(crate) use contour::{Field, Shading};
pub(crate) use figure::Figure;
pub(crate) use page::Page;
pub(crate) use text::significant;

/// x and y, in the units of the axes or in pixels.
pub(crate) type Point = [f64; 2];
