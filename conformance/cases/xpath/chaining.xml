<!-- Expressions that follow each other, and recursion. -->
<cases point="XPath" section="3.7.6" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a next expression starts from the result">
    <query xsi:type="svc:X_path">
      <Next_query xsi:type="svc:X_path"><Expression>Item_version</Expression></Next_query>
      <Expression>//Item[Id='SPOKE']</Expression>
    </query>
    <values of="//Item/Id">SPOKE</values>
    <values of="//Item_version/Id">A, B</values>
  </case>

  <case name="recursion">
    <query xsi:type="svc:X_path">
      <Next_query xsi:type="svc:X_path">
        <Maximum_recursion_number>-1</Maximum_recursion_number>
        <Expression>Item_definition_instance_relationship</Expression>
      </Next_query>
      <Expression>//Item[Id='WHEEL']//Design_discipline_item_definition</Expression>
    </query>
    <values of="//Item/Id">6001, HUB, SPOKE, WHEEL</values>
  </case>
</cases>
