# A resistor whose conductivity rises 3000-fold over four cells. With the inverse averages of Markowich and Zlámal (1988),
# the current through its ends is the exact one, 8 / (1 - exp(-8)) = 8.00268. Compare "--scheme eafe".
mesh: { type: grid, cells: [4] }
model:
  type: convection-diffusion
  diffusion: exp(8*x)
boundary:
  xmin: { dirichlet: 1 }
  xmax: { dirichlet: 0 }
scheme: { type: eafe, average: inverse }
