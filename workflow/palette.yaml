# Each method's colour in every figure, and their order in legends. The colours are from the
# palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
methods:
  s-ident: "#D55E00"
  robust-ident: "#CC79A7"
  sindy-pde: "#0072B2"
  weak-ident: "#009E73"
  weak-sindy: "#E69F00"
  projected-ident: "#222222"
  best-subset: "#004488"
  ident: "#AA4499"
  mtee: "#EE99AA"
  gp-ident: "#44AA99"
  wg-ident: "#117733"
  sgtr: "#999933"
  ensemble-sindy: "#997700"
  stock-pysindy: "#6699CC"

# A method that is not listed above takes one of these, chosen by its name.
spare: ["#56B4E9", "#332288", "#882255", "#888888", "#DDCC77"]
