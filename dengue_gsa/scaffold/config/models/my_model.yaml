# yaml-language-server: $schema=../../schemas/model.json
# Replace these equations with your own. Every name that is not a state or a definition is a parameter.
title: SIR-SI host-vector model
time_unit: day

states: # optional descriptions, for tables and figures
  I_H: infectious people
  I_V: infectious mosquitoes

parameters: # optional descriptions and units; the values go in the study
  b: {description: bites by one mosquito, unit: 1/day}
  beta_H: chance that an infectious bite infects a person
  beta_V: chance that biting a case infects a mosquito
  m: mosquitoes for each person
  gamma: {description: recovery rate, unit: 1/day}

definitions: # named pieces of the equations. Always write the * of a product.
  human_infections: b * beta_H * S_H * I_V / N
  mosquito_infections: b * beta_V * S_V * I_H / N

equations: # state: its derivative with respect to time
  S_H: mu_H * N - human_infections - mu_H * S_H
  I_H: human_infections - (gamma + mu_H) * I_H
  R_H: gamma * I_H - mu_H * R_H
  S_V: mu_V * m * N - mosquito_infections - mu_V * S_V
  I_V: mosquito_infections - mu_V * I_V

infected: [I_H, I_V] # every state that carries the infection, exposed ones too

new_infections: # the terms that create new cases; R0 is derived from them
  I_H: human_infections
  I_V: mosquito_infections

# A closed population has no births to fix its size. State it then:
# disease_free:
#   S_H: N
