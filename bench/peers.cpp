// The MMSE precoder as a C++ base station writes it: W = H^H (H H^H + loading I)^-1 for each subband, scaled to a norm.
// Matrices are column-major complex float32, one after the other. Each library has two forms, and the benchmark takes the faster.
#define ARMA_DONT_USE_WRAPPER
#define ARMA_NO_DEBUG
#include <Eigen/Dense>
#include <armadillo>
#include <complex>

using Sample = std::complex<float>;

template <int Order>
static void eigen_mmse(bool invert, int subbands, const Sample* channels, float loading, float norm, Sample* weights) {
    using Matrix = Eigen::Matrix<Sample, Order, Order>;
    for (int subband = 0; subband < subbands; subband++) {
        const Eigen::Map<const Matrix> channel(channels + subband * Order * Order);
        Eigen::Map<Matrix> result(weights + subband * Order * Order);
        Matrix gram = channel * channel.adjoint();
        gram.diagonal().array() += loading;
        if (invert) {
            result.noalias() = channel.adjoint() * gram.inverse();
        } else {
            result = gram.llt().solve(channel).adjoint();
        }
        result *= norm / result.norm();
    }
}

extern "C" void eigen(int invert, int order, int subbands, Sample* channels, float loading, float norm, Sample* weights) {
    const auto solve = order == 4 ? eigen_mmse<4> : order == 8 ? eigen_mmse<8> : eigen_mmse<16>;
    solve(invert, subbands, channels, loading, norm, weights);
}

extern "C" void armadillo(int invert, int order, int subbands, Sample* channels, float loading, float norm, Sample* weights) {
    arma::cx_fmat gram(order, order);
    for (int subband = 0; subband < subbands; subband++) {
        const arma::cx_fmat channel(channels + subband * order * order, order, order, false, true);
        arma::cx_fmat result(weights + subband * order * order, order, order, false, true);
        gram = channel * channel.t();
        gram.diag() += loading;
        if (invert) {
            result = channel.t() * arma::inv_sympd(gram);
        } else {
            result = arma::solve(gram, channel, arma::solve_opts::fast + arma::solve_opts::likely_sympd).t();
        }
        result *= norm / arma::norm(result, "fro");
    }
}
