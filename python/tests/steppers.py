"""Sound steppers that several tests start from."""


def rk4(f, t, x, h):
    k1 = f(t, x)
    k2 = f(t + h / 2, x + h / 2 * k1)
    k3 = f(t + h / 2, x + h / 2 * k2)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(t + h, x + h * k3))


def heun(f, t, x, h):
    k = f(t, x)
    return x + h / 2 * (k + f(t + h, x + h * k))
