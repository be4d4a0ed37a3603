function parts = interleave(values)
% Returns real and imaginary parts in turn, as C stores complex numbers.
parts = [real(values(:)), imag(values(:))].';
end
