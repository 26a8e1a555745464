/* The output of tools/fit_polynomials.py. Coefficients run from the constant term up. */
#pragma once

/* clang-format off */
/* 2^x = p(x), |x| <= 1/2: relative error 9.3e-08 */
static const float exp2_coefficients[] = {
    1.00000000e+00F, 6.93147004e-01F, 2.40222469e-01F, 5.55071123e-02F, 9.67129413e-03F, 1.32694072e-03F,
};

/* log2(1 + x) = x p(x), 1/2 <= (1 + x)^2 <= 2: relative error 1.8e-07 */
static const float log2_coefficients[] = {
    1.44269490e+00F, -7.21351981e-01F, 4.80925500e-01F, -3.60269755e-01F, 2.87082672e-01F, -2.48573691e-01F,
    2.33990446e-01F, -1.46527365e-01F,
};

/* sin x = x p(x^2), |x| <= pi/2: relative error 6.3e-09 */
static const float sin_coefficients[] = {
    1.00000000e+00F, -1.66666597e-01F, 8.33306834e-03F, -1.98096648e-04F, 2.60577690e-06F,
};

/* cos x = p(x^2), |x| <= pi/2: absolute error 5.4e-08 */
static const float cos_coefficients[] = {
    1.00000000e+00F, -4.99999315e-01F, 4.16639671e-02F, -1.38557528e-03F, 2.31902814e-05F,
};

/* asin x = x p(x^2), |x| <= 1/2: relative error 8.9e-08 */
static const float asin_coefficients[] = {
    1.00000000e+00F, 1.66655794e-01F, 7.54054412e-02F, 4.00341824e-02F, 4.99546677e-02F,
};

/* acos x = sqrt(1 - x) p(x), 0 <= x <= 1: relative error 1.2e-07 */
static const float acos_coefficients[] = {
    1.57079613e+00F, -2.14581951e-01F, 8.87122825e-02F, -4.85982224e-02F, 2.64701862e-02F, -1.07336864e-02F,
    2.14867620e-03F,
};

/* atan x = x p(x^2), |x| <= 1: relative error 1.1e-07 */
static const float atan_coefficients[] = {
    1.00000000e+00F, -3.33323926e-01F, 1.99742287e-01F, -1.40414074e-01F, 9.96868163e-02F, -6.02059700e-02F,
    2.47360021e-02F, -4.82305884e-03F,
};

/* sinh x = x p(x^2), |x| <= 1: relative error 2.4e-08 */
static const float sinh_coefficients[] = {
    1.00000000e+00F, 1.66667163e-01F, 8.33027251e-03F, 2.03730873e-04F,
};

/* tanh x = x p(x^2), |x| <= 1/2: relative error 1.5e-08 */
static const float tanh_coefficients[] = {
    1.00000000e+00F, -3.33331436e-01F, 1.33258730e-01F, -5.30451387e-02F, 1.72408223e-02F,
};

/* asinh x = x p(x^2), |x| <= 1/2: relative error 2.9e-08 */
static const float asinh_coefficients[] = {
    1.00000000e+00F, -1.66662887e-01F, 7.48476982e-02F, -4.27000411e-02F, 2.01233625e-02F,
};

/* atanh x = x p(x^2), |x| <= 1/4: relative error 1.7e-08 */
static const float atanh_coefficients[] = {
    1.00000000e+00F, 3.33338886e-01F, 1.99467599e-01F, 1.57200634e-01F,
};
/* clang-format on */
