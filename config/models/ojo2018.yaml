# yaml-language-server: $schema=../../schemas/model.json
title: Ten-state model with saturated incidence
source: Ojo, Gbadamosi, Olukayode and Oluwaseun (2018), doi 10.4236/oalib.1104413
time_unit: day
states:
  S_h: susceptible people
  E_h: exposed people
  I_h: infectious people
  M_h: infected migrants
  T_h: people in treatment
  R_h: recovered people
  A_v: mosquitoes in the aquatic stage
  S_v: susceptible mosquitoes
  E_v: exposed mosquitoes
  I_v: infectious mosquitoes
parameters:
  b: {description: biting rate, unit: 1/day}
  beta_hv: transmission from mosquitoes to people
  beta_vh: transmission from people to mosquitoes
  nu_h: saturation of human infections
  nu_v: saturation of mosquito infections
  pi_h: {description: human recruitment, unit: 1/day}
  pi_mh: {description: arrival of infected migrants, unit: 1/day}
  pi_v: {description: mosquito recruitment, unit: 1/day}
  mu_h: {description: human death rate, unit: 1/day}
  mu_v: {description: mosquito death rate, unit: 1/day}
  mu_1: {description: migrants who join the exposed, unit: 1/day}
  mu_2: {description: migrants who join the infectious, unit: 1/day}
  sigma_h: {description: progression in people, unit: 1/day}
  sigma_v: {description: progression in mosquitoes, unit: 1/day}
  theta_c: {description: extrinsic incubation rate, unit: 1/day}
  tau_h: {description: treatment rate, unit: 1/day}
  gamma_1: {description: recovery under treatment, unit: 1/day}
  gamma_m: {description: maturation of mosquitoes, unit: 1/day}
  omega: {description: loss of immunity, unit: 1/day}
  delta_h: {description: human deaths from dengue, unit: 1/day}
  delta_v: {description: mosquito deaths from dengue, unit: 1/day}
  C_a: {description: killing of larvae, unit: 1/day}
  C_m: {description: killing of adult mosquitoes, unit: 1/day}
definitions:
  human_infections: b * beta_hv * S_h * I_v / (1 + nu_h * I_v)
  mosquito_infections: b * beta_vh * S_v * I_h / (1 + nu_v * I_h)
equations:
  S_h: pi_h - human_infections - mu_h * S_h + omega * R_h
  E_h: human_infections + mu_1 * M_h - (mu_h + sigma_h) * E_h
  I_h: sigma_h * E_h + mu_2 * M_h - (mu_h + tau_h + delta_h) * I_h
  M_h: pi_mh - (mu_1 + mu_2 + mu_h) * M_h
  T_h: tau_h * I_h - (mu_h + gamma_1) * T_h
  R_h: gamma_1 * T_h - (mu_h + omega) * R_h
  A_v: pi_v - (gamma_m + mu_v + C_a) * A_v
  S_v: gamma_m * A_v - mosquito_infections - (mu_v + C_m) * S_v
  E_v: mosquito_infections - (theta_c + sigma_v + mu_v + C_m) * E_v
  I_v: (theta_c + sigma_v) * E_v - (delta_v + mu_v + C_m) * I_v
infected: [E_h, I_h, M_h, T_h, E_v, I_v]
new_infections:
  E_h: human_infections
  E_v: mosquito_infections
disease_free:
  pi_mh: 0 # R0 is defined without infected migrants
