# yaml-language-server: $schema=../../schemas/study.json
title: A dengue outbreak in a town
model: ../models/outbreak.yaml
parameters:
  # Zahid et al. (2023); Scott et al. (2000)
  biting_rate: {baseline: 0.5, range: [0.35, 0.76], distribution: triangular}
  # Manore et al. (2014), second hand
  p_human: {baseline: 0.33, range: [0.10, 0.75], distribution: triangular}
  p_mosquito: {baseline: 0.33, range: [0.30, 0.75], distribution: triangular}
  # Chan and Johansson (2012)
  incubation: {baseline: 5.9, range: [3, 10], distribution: triangular}
  extrinsic_incubation: {baseline: 10, range: [6.5, 15], distribution: triangular}
  # Manore et al. (2014), second hand
  infectious_period: {baseline: 6, range: [4, 12], distribution: triangular}
  lifespan: {baseline: 14, range: [8, 42], distribution: loguniform, unit: day, description: life of a mosquito}
  # Assumed; it varies most by place
  mosquitoes_per_person: {baseline: 2, range: [1, 10], distribution: loguniform}
  population: 100000
  mu_H: 1 / (70 * 365)
  mu_V: 1 / lifespan
initial:
  S_H: population - 10
  I_H: 10
horizon: 365
outcomes:
  peak_cases: peak(I_H)
  peak_day: time_of_peak(I_H)
  infections: integral(human_infections)
sweeps:
  mosquitoes_per_person: [1, 2, 5, 10]
