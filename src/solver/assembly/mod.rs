//! From the physics at single points to the residual and the Jacobian of a whole mesh.
//!
//! A site has `N` unknowns and as many balances. A function with a parameter `D` finds derivatives
//! only if that is [`WITH_SLOPES`](stencil::WITH_SLOPES).

mod bounds;
mod cells;
mod downstream;
mod equations;
mod faces;
mod jacobian;
mod mixing;
mod side_streams;
mod sides;
mod skew;
mod solid_field;
mod stencil;
mod transport;
mod trial;

pub(super) use equations::{Depth, Equations};
pub(super) use jacobian::Jacobian;
pub(super) use transport::Transport;
pub(super) use trial::{Outflow, SideTrial, StepContext, Trial};
