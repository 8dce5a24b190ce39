# yaml-language-server: $schema=../../schemas/model.json
title: SEIR-SEI model of a town
time_unit: day
states:
  S_H: susceptible people
  E_H: people incubating the virus
  I_H: infectious people
  R_H: immune people
  S_V: susceptible mosquitoes
  E_V: mosquitoes incubating the virus
  I_V: infectious mosquitoes
parameters:
  biting_rate: {description: bites by one mosquito, unit: 1/day}
  p_human: chance that an infectious bite infects a person
  p_mosquito: chance that biting a case infects a mosquito
  incubation: {description: incubation in people, unit: day}
  extrinsic_incubation: {description: incubation in mosquitoes, unit: day}
  infectious_period: {description: time that a person is infectious, unit: day}
  mosquitoes_per_person: female mosquitoes for each person
  population: people in the town
  mu_H: {description: human birth and death rate, unit: 1/day}
  mu_V: {description: mosquito birth and death rate, unit: 1/day}
definitions:
  human_infections: biting_rate * p_human * I_V * S_H / population
  mosquito_infections: biting_rate * p_mosquito * S_V * I_H / population
equations:
  S_H: mu_H * population - human_infections - mu_H * S_H
  E_H: human_infections - (1 / incubation + mu_H) * E_H
  I_H: E_H / incubation - (1 / infectious_period + mu_H) * I_H
  R_H: I_H / infectious_period - mu_H * R_H
  S_V: mu_V * mosquitoes_per_person * population - mosquito_infections - mu_V * S_V
  E_V: mosquito_infections - (1 / extrinsic_incubation + mu_V) * E_V
  I_V: E_V / extrinsic_incubation - mu_V * I_V
infected: [E_H, I_H, E_V, I_V]
new_infections:
  E_H: human_infections
  E_V: mosquito_infections
