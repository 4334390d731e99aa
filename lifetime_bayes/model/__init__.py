"""What is to be fitted: data, family, regression and priors, joined in one `Target`."""
