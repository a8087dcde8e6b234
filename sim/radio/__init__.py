"""The link budget, what each receiver hears and believes, and our harm to DME."""
